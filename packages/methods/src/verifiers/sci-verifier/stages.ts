import {
  episodesOf,
  type KeyedRow,
  type Planning,
  type Problem,
  type Row,
  type ScoredEpisode,
  type Stage,
  type Task,
  UserError,
} from '@sparring/core';
import { buildStage, type Tally } from '../../shared/building';
import { drawBalanced } from '../../shared/verdict-training';
import { type Built, pairsOf } from './build-pairs';
import type { Traced } from './build-traces';
import { builds, lengthLimits, type SciVerifierConfig, tunes } from './config';
import { type Pair, pairOf, rowOf } from './pair';
import type { VerifyInput } from './play';

export const pairsName = (config: SciVerifierConfig) => (builds(config) ? 'pairs' : 'train');
const SFT_WARMUP = 0.02;

export function sftStage(
  { sftEpochs, sftBatchSize, sftLearningRate, stages }: SciVerifierConfig,
  traces: number,
): Stage {
  const steps = Math.ceil((traces * sftEpochs) / sftBatchSize);
  const schedule = { schedule: 'cosine', warmupSteps: Math.round(steps * SFT_WARMUP), floor: 0.1 } as const;
  const settings = {
    steps,
    schedule,
    batchSize: sftBatchSize,
    learningRate: sftLearningRate,
    evaluate: stages === 'sft',
  };
  return { kind: 'sft', name: 'sft', role: 'verifier', data: 'traces', ...settings };
}

export function nextStage(config: SciVerifierConfig, state: Tally, done: Stage[], steps: number): Stage | null {
  const due = (name: string) => !done.some((stage) => stage.name === name);
  const { 'funnel/pairs': pairs, 'funnel/traces': traces } = state;
  if (config.stages === 'none') return due('evaluation') ? { kind: 'evaluate', name: 'evaluation', steps: 0 } : null;
  if (builds(config) && due('pairs')) return buildStage('pairs', 'tasks', config.questions);
  if (builds(config) && !pairs)
    throw new UserError(
      'No pair got a label. Check that the questions have answers, and read the votes of an episode.',
    );
  if (tunes(config) && due('traces'))
    return buildStage('traces', 'conversations', Math.min(config.sftRows, pairs ?? Infinity));
  if (tunes(config) && !traces)
    throw new UserError(
      'No trace was both right and short enough. Use another teacher, or raise config.traceTokens. If the teacher was cut off, raise config.responseTokens.',
    );
  if (tunes(config) && due('sft')) return sftStage(config, traces ?? 0);
  return config.stages.includes('rl') && due('rl') ? { kind: 'rl', name: 'rl', steps } : null;
}

export function pairProblems<Input>(
  rows: KeyedRow<Task>[],
  game: string,
  inputOf: (pair: Pair) => Input,
): Problem<Input>[] {
  return rows.map((row) => ({ game, key: row.key, title: row.row.question, input: inputOf(pairOf(row)) }));
}

export async function drawRollouts({ config, data, batchSize }: Planning<SciVerifierConfig, Tally>) {
  const source = data<Task>(pairsName(config));
  const rows = await (config.balanceLabels
    ? drawBalanced(
        (count) => source.draw(count),
        batchSize,
        (row) => pairOf(row).equivalent,
      )
    : source.draw(batchSize));
  const settings = { samples: config.groupSize, temperature: config.temperature, maxTokens: lengthLimits(config).cap };
  return pairProblems<VerifyInput>(rows, 'rollout', (pair) => ({ pair, ...settings }));
}

export const built = (episodes: ScoredEpisode[]) => episodesOf<Task, Built>(episodes, 'pairs');
export const traced = (episodes: ScoredEpisode[]) => episodesOf<Pair, Traced>(episodes, 'traces');

export function emit(episodes: ScoredEpisode[], { config }: { config: SciVerifierConfig }): Row[] {
  return [
    ...built(episodes).flatMap(({ problem, outcome }) => pairsOf(problem.input, outcome, config).map(rowOf)),
    ...traced(episodes).flatMap(({ outcome: { messages, trace } }) =>
      trace === null ? [] : [{ messages: [...messages, { role: 'assistant' as const, content: trace }] }],
    ),
  ];
}
