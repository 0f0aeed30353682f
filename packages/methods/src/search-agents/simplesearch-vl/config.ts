import { GRADERS, HELPER_TOKENS, tokenLimit, type Variant } from '@sparring/core';
import { z } from 'zod';
import { adaptiveField } from '../../shared/adaptive';
import { loopFields } from '../../shared/search';

const count = (initial: number, description: string) => z.int().min(1).default(initial).describe(description);
const loop = loopFields({
  groupSize: 4,
  temperature: 0.7,
  maxTurns: 10,
  topK: 5,
  turnTokens: 2048,
  observationTokens: 1000,
  contextTokens: 65_536,
});

export const simplesearchVlConfig = z.strictObject({
  mode: z.enum(['agent', 'direct']).default('agent').describe('`direct` is the baseline that answers with no tools.'),
  ...loop,
  groupSize: z
    .int()
    .min(2)
    .max(1024)
    .default(4)
    .describe('Rollouts that every question gets, and the most trained on.'),
  grader: z
    .enum(GRADERS)
    .nullable()
    .default('judge')
    .describe('`judge` is asked only about answers that miss the exact match. With none, only that match counts.'),
  adaptive: adaptiveField(true),

  imageSearch: z.boolean().default(true).describe('Offers `image_search`, for questions that have images.'),
  thumbnails: z.boolean().default(true).describe("Shows the picture of each of an image search's hits."),
  visit: z.boolean().default(true).describe('Offers `visit`.'),
  summariser: z
    .enum(['self', 'external'])
    .default('self')
    .describe('Who sums up a visited page: the policy as it is now, or the model `summariser`.'),
  itemsPerCall: count(3, 'Queries, regions or pages in one call. Further ones are dropped, with a notice.'),
  pageCharacters: count(100_000, 'How much of a page the summariser reads.'),
  summaryTokens: tokenLimit('Longest summary of a page.', {
    tokens: 1024,
    thinking: HELPER_TOKENS,
    roles: ['policy', 'teacher', 'summariser'],
  }),
  answerBySeconds: count(360, 'A rollout that has run this long gets one more turn, to answer.'),

  formatWeight: z
    .number()
    .min(0)
    .default(0.5)
    .describe('What a rollout earns for keeping to the format in every turn.'),
  efficiencyBonus: z
    .enum(['off', 'minimum', 'mean'])
    .default('off')
    .describe("Pays a right answer 0.2 each for fewer turns and fewer calls than the question's earlier right ones."),
  masteredFilter: z
    .boolean()
    .default(false)
    .describe('Retires a question once a whole group of its rollouts is right.'),
  emptySteps: count(10, 'The run halts after this many adaptive steps in a row with no valid group.'),

  init: z
    .enum(['none', 'rawSft', 'evidenceSft', 'given'])
    .default('evidenceSft')
    .describe(
      "Supervised training before RL: on a teacher's rollouts (`rawSft`), on those that an auditor kept and rewrote (`evidenceSft`), or on `data.sft` (`given`).",
    ),
  sftRows: count(5193, 'Questions put to the teacher, or rows of `data.sft` that make an epoch.'),
  teacherTokens: tokenLimit("The teacher's longest turn, in tokens.", { tokens: HELPER_TOKENS, roles: ['teacher'] }),
  auditTokens: tokenLimit("The auditor's longest reply.", {
    tokens: HELPER_TOKENS,
    thinking: 2 * HELPER_TOKENS,
    roles: ['auditor'],
  }),
  sftEpochs: count(3, 'Passes over the supervised data.'),
  sftBatchSize: count(64, 'Questions or conversations per step of building and of supervised training.'),
  sftLearningRate: z.number().positive().max(1).default(2e-4).describe('Peak rate of supervised training.'),
});
export type Config = z.infer<typeof simplesearchVlConfig>;

const untrained = { 'training.steps': 0, 'config.init': 'none' };
const variant = (id: string, title: string, set: Variant['set']): Variant => ({ id, title, set });

export const variants: Variant[] = [
  variant('standard', 'Fixed groups of 4', { 'config.adaptive.enabled': false }),
  variant('no-expansion', 'Extra rollouts alone', { 'config.adaptive.promptExpansion': 1 }),
  variant('no-extras', 'Prompt expansion alone', { 'config.adaptive.extraRollouts': 0 }),
  variant('four-to-eight', '4 to 8 rollouts', { 'config.adaptive.extraRollouts': 4 }),
  variant('reward-signal', 'Groups valid by reward', { 'config.adaptive.signal': 'reward' }),
  variant('random-selection', 'Random selection', { 'config.adaptive.selection': 'random' }),
  variant('token-sum', 'Tokens summed', { 'training.loss.normalize': 'sum' }),
  variant('no-sft', 'No SFT, 100 steps', { 'config.init': 'none', 'training.steps': 100 }),
  variant('raw-sft', 'SFT without the audit', { 'config.init': 'rawSft' }),
  variant('no-thumbnails', 'No thumbnails', { 'config.thumbnails': false }),
  variant('external-summariser', 'External summariser', { 'config.summariser': 'external' }),
  variant('mastered-filter', 'Retire mastered questions', { 'config.masteredFilter': true }),
  variant('efficiency', 'Efficiency bonus', { 'config.efficiencyBonus': 'minimum' }),
  variant('direct', 'Direct answer, untrained', { ...untrained, 'config.mode': 'direct' }),
  variant('untrained', 'Agent, untrained', untrained),
];
