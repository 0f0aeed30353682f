// What comes before RL: a teacher's rollouts, and fine-tuning on those that are good.
import {
  type Conversation,
  type Demonstration,
  generationById,
  type Rng,
  range,
  type Settings,
  type Stage,
  UserError,
} from '@sparring/core';
import {
  conversationOf,
  demonstrationCase,
  demonstrationHits,
  demonstrationsOf,
  hitLines,
  rolloutReward,
  type Searched,
  toolCallText,
  toolResponse,
} from '../search';
import { buildStage, type Tally } from '../shared/building';
import { withOurCalls } from '../shared/tool-turns';
import type { EvalactConfig } from './config';
import { hintFor, promptOf, type RatedRollout, segmentEnd } from './rollout';

export const TRAJECTORIES = 'trajectories';

/** The best rollout of a question, if it passes the gate and earns anything. */
export function keptRollout(episode: Searched<RatedRollout>): RatedRollout | undefined {
  const rewardOf = (rollout: RatedRollout) => rolloutReward(episode, rollout) ?? 0;
  return episode.outcome.rollouts.filter((each) => rewardOf(each) > 0).sort((a, b) => rewardOf(b) - rewardOf(a))[0];
}

export function trajectoryOf(episode: Searched<RatedRollout>): Conversation[] {
  const kept = keptRollout(episode);
  if (!kept) return [];
  return [
    { messages: conversationOf(generationById(episode, kept.id).messages, { steps: kept.steps.map(withOurCalls) }) },
  ];
}

export function stagesOf(config: EvalactConfig, { kept = 0 }: Tally, steps: number): Stage[] {
  const { sftWarmup, teacherQuestions, sftEpochs, sftBatchSize, rl } = config;
  const rows = sftWarmup === 'given' ? teacherQuestions : kept;
  const teach = buildStage(TRAJECTORIES, 'conversations', teacherQuestions);
  const sft: Stage = {
    kind: 'sft',
    name: 'sft',
    role: 'policy',
    data: TRAJECTORIES,
    steps: Math.ceil((rows * sftEpochs) / sftBatchSize),
    batchSize: Math.min(sftBatchSize, rows * sftEpochs),
    learningRate: config.sftLearningRate,
    evaluate: !rl,
  };
  const before = { teacher: [teach, sft], self: [teach, sft], given: [sft], none: [] }[sftWarmup];
  return rl ? [...before, { kind: 'rl', name: 'training', steps }] : before;
}

export function checkKept({ kept, questions = 0 }: Tally): void {
  if (kept) return;
  throw new UserError(
    `None of the teacher's rollouts on ${questions} questions kept to the format and scored above 0. Use a stronger teacher, or raise config.teacherSamples.`,
  );
}

/** A passage that leads to the next search is rated as of some use, and one that holds the answer as high. */
export function demonstrations(request: Settings<EvalactConfig> & { count: number; rng: Rng }): Demonstration[] {
  const { config, count, rng } = request;
  return range(count).flatMap((index) => {
    const { task, hops, answer } = demonstrationCase(index, rng);
    const exchanges = hops.flatMap(({ query, passage }, i) => {
      const search = `<think>Look.</think>${toolCallText('search', { query })}`;
      const passages = hitLines(demonstrationHits(passage, config.topK, rng));
      if (!config.evaluateAction) return [{ turn: search, reply: segmentEnd(request, passages, i + 1) }];
      const rating = i === hops.length - 1 ? { evaluation: 'Enough', score: 9 } : { evaluation: 'Part', score: 5 };
      return [
        { turn: search, reply: toolResponse(passages) },
        { turn: toolCallText('evaluate', rating), reply: segmentEnd(request, hintFor(request, rating.score), i + 1) },
      ];
    });
    return demonstrationsOf(
      { role: 'policy', messages: promptOf(request, task) },
      [...exchanges.map(({ turn }) => turn), `<think>Done.</think><answer>${answer}</answer>`],
      exchanges.map(({ reply }) => reply),
    );
  });
}
