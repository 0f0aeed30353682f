import { HELPER_TOKENS, tokenLimit, type Variant } from '@sparring/core';
import { z } from 'zod';
import { loopFields, stdField } from '../../shared/search';

const loop = loopFields({ maxTurns: 20, turnTokens: 512, contextTokens: 16_384 });
const rating = z.number().min(0).max(10);

export const evalactConfig = z
  .strictObject({
    evaluateAction: z
      .boolean()
      .default(true)
      .describe('Whether each search must be followed by a rating of its passages.'),
    pcar: z.boolean().default(true).describe("Whether a segment's advantage is scaled by its rating."),
    pcarBase: z.number().min(0).default(0.1).describe('λ_base: the gain at a rating of 0.'),
    pcarMax: z.number().min(0).default(0.5).describe('λ_max: the gain at a rating of 10.'),
    pcarFloor: z.number().positive().max(1).default(1e-6).describe('δ: the smallest multiplier.'),
    ratingStd: z
      .enum(['sample', 'population'])
      .default('population')
      .describe("Whether the standard deviation of a rollout's ratings divides by n − 1 or by n."),
    lowCutoff: rating.default(3).describe('Ratings up to this get the low hint.'),
    highCutoff: rating.default(7).describe('Ratings above this get the high hint.'),
    retries: z.int().min(0).max(10).default(2).describe('Faulty calls that an evaluation lets a rollout try again.'),
    ...loop,
    maxTurns: loop.maxTurns.describe('Searches at most. Ratings do not count, and one more turn follows, to answer.'),
    std: stdField,
    sftWarmup: z
      .enum(['teacher', 'self', 'given', 'none'])
      .default('teacher')
      .describe(
        'What is fine-tuned on before RL: rollouts of the model named `teacher`, of the policy itself, the conversations of `data.trajectories`, or nothing.',
      ),
    teacherQuestions: z
      .int()
      .min(1)
      .default(2000)
      .describe('Questions that the teacher plays. Under `given`, the rows that count as one epoch.'),
    teacherSamples: z.int().min(1).max(64).default(1).describe('Its rollouts per question. The best is kept.'),
    teacherTemperature: z.number().min(0).max(2).default(1).describe('Its sampling temperature.'),
    teacherTokens: tokenLimit('Its longest turn, in tokens.', { tokens: HELPER_TOKENS, roles: ['teacher'] }),
    sftEpochs: z.int().min(1).default(2).describe('Passes over the kept rollouts.'),
    sftBatchSize: z.int().min(1).default(32).describe('Rollouts per supervised step.'),
    sftLearningRate: z.number().min(0).max(1).default(1e-4).describe('Learning rate of those steps.'),
    rl: z.boolean().default(true).describe('Off, the run ends after the supervised stage.'),
  })
  .refine(({ lowCutoff, highCutoff }) => lowCutoff <= highCutoff, {
    path: ['lowCutoff'],
    error: 'Must not be above `highCutoff`.',
  })
  .refine(({ rl, sftWarmup }) => rl || sftWarmup !== 'none', {
    path: ['rl'],
    error: 'With no RL and no `sftWarmup` nothing is trained. To evaluate only, set training.steps to 0.',
  });
export type EvalactConfig = z.infer<typeof evalactConfig>;

const gains = (base: number, max: number) => ({ 'config.pcarBase': base, 'config.pcarMax': max });

export const variants: Variant[] = [
  { id: 'no-pcar', title: 'No PCAR', set: { 'config.pcar': false } },
  { id: 'no-evaluate', title: 'No Evaluate action', set: { 'config.evaluateAction': false } },
  {
    id: 'no-evaluate-no-sft',
    title: 'No Evaluate action, no SFT',
    set: { 'config.evaluateAction': false, 'config.sftWarmup': 'none' },
  },
  { id: 'no-sft', title: 'No SFT', set: { 'config.sftWarmup': 'none' } },
  { id: 'sft-only', title: 'SFT only', set: { 'config.rl': false } },
  { id: 'untrained', title: 'Untrained', set: { 'training.steps': 0, 'config.sftWarmup': 'none' } },
  { id: 'pcar-low', title: 'Weak rescaling', set: gains(0.05, 0.25) },
  { id: 'pcar-high', title: 'Strong rescaling', set: gains(0.2, 1) },
  { id: 'token-sum', title: 'Loss summed over tokens', set: { 'training.loss.normalize': 'sum' } },
];
