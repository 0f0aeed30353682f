// What comes before RL: a teacher's rollouts, and fine-tuning on those that are good.
import { type Conversation, generationById, type Stage, UserError } from '@sparring/core';
import { buildStage, type Tally } from '../../shared/building';
import { conversationOf, rolloutReward, type Searched } from '../../shared/search';
import { withOurCalls } from '../../shared/search/tool-turns';
import type { EvalactConfig } from './config';
import type { RatedRollout } from './play';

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
