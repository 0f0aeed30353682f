import {
  episodesOf,
  graderNeeds,
  type KeyedRow,
  type Method,
  type Planning,
  type Problem,
  type Role,
  type Row,
  type ScoredEpisode,
  type Stage,
  type Task,
  UserError,
} from '@sparring/core';
import { templateOf } from '../../shared/asking';
import { buildStage, drawOnce, stepsKey, type Tally, tallied } from '../../shared/building';
import { drawBalanced, refill, verdictCredit } from '../../shared/verdict-training';
import { type Built, buildPairs, pairsOf, voteText } from './build-pairs';
import { buildTraces, reasons, type Traced } from './build-traces';
import { formatOf, lengthLimits, type SciVerifierConfig, sciVerifierConfig, variants } from './config';
import { type Pair, pairOf, rowOf } from './pair';
import { overview } from './panels';
import { prompts } from './prompts';
import { rollout, type VerifyInput, verify } from './play';

const builds = ({ stages, source }: SciVerifierConfig) =>
  stages === 'build' || (stages !== 'none' && source === 'build');
const tunes = ({ stages }: SciVerifierConfig) => stages.includes('sft');
const pairsName = (config: SciVerifierConfig) => (builds(config) ? 'pairs' : 'train');
const SFT_WARMUP = 0.02;

function roles(config: SciVerifierConfig): Record<string, Role> {
  const helpers = builds(config)
    ? [
        ...config.responders.map((model, i) => [`responder_${i}`, model]),
        ...config.labellers.map((model, i) => [`labeller_${i}`, model]),
        ['rewriter', config.augmentShare > 0 && config.rewriter],
      ]
    : [];
  const frozen = [...helpers, ['teacher', tunes(config) && reasons(config) && config.teacher]];
  return {
    verifier: { model: 'policy', trained: config.stages !== 'none' && config.stages !== 'build' },
    ...Object.fromEntries(
      frozen.filter(([, model]) => model).map(([name, model]) => [name, { model, trained: false }]),
    ),
  };
}

function approximations(config: SciVerifierConfig): string[] {
  const { responders, rewriter, labellers, teacher, augmentShare } = config;
  return [
    builds(config) &&
      (responders.length === 0 || (augmentShare > 0 && !rewriter)) &&
      'Rules write the candidate answers',
    builds(config) &&
      (labellers.length === 0
        ? 'Rule-based graders label the pairs'
        : 'Pairs are model-labelled, with no human review'),
    tunes(config) && reasons(config) && !teacher && 'A template stands in for the teacher',
  ].filter((label) => typeof label === 'string');
}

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

function nextStage(config: SciVerifierConfig, state: Tally, done: Stage[], steps: number): Stage | null {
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

function pairProblems<Input>(rows: KeyedRow<Task>[], game: string, inputOf: (pair: Pair) => Input): Problem<Input>[] {
  return rows.map((row) => ({ game, key: row.key, title: row.row.question, input: inputOf(pairOf(row)) }));
}

async function drawRollouts({ config, data, batchSize }: Planning<SciVerifierConfig, Tally>) {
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

const built = (episodes: ScoredEpisode[]) => episodesOf<Task, Built>(episodes, 'pairs');
const traced = (episodes: ScoredEpisode[]) => episodesOf<Pair, Traced>(episodes, 'traces');

function emit(episodes: ScoredEpisode[], { config }: { config: SciVerifierConfig }): Row[] {
  return [
    ...built(episodes).flatMap(({ problem, outcome }) => pairsOf(problem.input, outcome, config).map(rowOf)),
    ...traced(episodes).flatMap(({ outcome: { messages, trace } }) =>
      trace === null ? [] : [{ messages: [...messages, { role: 'assistant' as const, content: trace }] }],
    ),
  ];
}

export const sciVerifier: Method<SciVerifierConfig, Tally> = {
  id: 'sci-verifier',
  title: 'SCI-Verifier',
  summary:
    'Trains a model to tell whether an answer is equivalent to a reference. Its checkpoints can grade other runs.',
  paper: { title: 'SCI-Verifier: Scientific Verifier with Thinking', url: 'https://arxiv.org/abs/2509.24285' },
  config: sciVerifierConfig,
  // The paper's 20 epochs over 14,000 pairs.
  training: { steps: 4375, batchSize: 64, learningRate: 1e-5, loss: { clipHigh: 0.28 } },
  data: {
    train: { kinds: ['tasks'], description: 'Questions with reference answers, or pairs that are labelled already.' },
  },
  evaluates: ['tasks'],
  prompts,
  roles,
  needs: (config) => ({ ...graderNeeds(config.baseline), approximations: approximations(config) }),
  variants,
  games: { pairs: buildPairs, traces: buildTraces, rollout, verify },

  init: async () => ({}),
  nextStage: ({ config, state, done, steps }) => nextStage(config, state, done, steps),

  async plan(planning) {
    const { config, stage } = planning;
    if (stage.kind === 'rl') return drawRollouts(planning);
    if (stage.name === 'traces')
      return pairProblems(await drawOnce(planning, pairsName(config), config.sftRows), 'traces', (pair) => pair);
    const rows = await drawOnce<Task>(planning, 'train', config.questions);
    return rows.map(({ key, row }) => ({ game: 'pairs', key, title: row.question, input: row }));
  },

  schedule: async (planning) => (planning.stage.kind === 'rl' ? refill(planning, () => drawRollouts(planning)) : {}),
  credit: (episodes, { config, stage }) => verdictCredit(episodes, config, stage.batchSize),
  // Only build stages change the state.
  plansAhead: () => true,
  creditsApart: ({ dynamicSampling }) => !dynamicSampling,
  emit,

  advance(episodes, view) {
    const { stage, state } = view;
    if (stage.kind !== 'build') return state;
    const candidates = built(episodes).flatMap(({ outcome }) => outcome.candidates);
    return tallied(state, [
      stepsKey(stage),
      ...built(episodes).map(() => 'funnel/questions'),
      ...candidates.flatMap((each) => ['funnel/candidates', `fate/${each.fate}`, `votes/${voteText(each)}`]),
      ...traced(episodes).map(() => 'funnel/pairs given to the teacher'),
      ...emit(episodes, view).map(() => `funnel/${stage.output}`),
    ]);
  },

  evaluate: ({ rows, settings: { samples, temperature, maxTokens, grader }, config }) =>
    pairProblems<VerifyInput>(rows as KeyedRow<Task>[], 'verify', (pair) => ({
      pair,
      samples,
      temperature,
      maxTokens: maxTokens ?? config.maxTokens,
      alternatePrompt: config.alternatePrompt,
      grader: grader ?? config.baseline,
    })),

  asGrader(settings) {
    const { prompt, candidate, maxTokens } = settings.config;
    return {
      verifier: {
        prompt: templateOf(settings, prompts, prompt),
        format: formatOf(prompt),
        opening: '',
        candidate,
        maxTokens,
      },
    };
  },

  overview,
};
