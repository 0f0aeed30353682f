import { ESTIMATORS, type Variant } from '@sparring/core';
import { z } from 'zod';
import { adaptiveField } from '../../shared/adaptive';
import { answerFields } from '../../shared/answer-game';

export const grpoConfig = z.strictObject({
  groupSize: z.int().min(2).max(1024).default(8).describe('Rollouts per problem. They share a baseline.'),
  temperature: z.number().gt(0).max(2).default(1).describe('Sampling temperature in training.'),
  ...answerFields,
  advantage: z
    .enum(ESTIMATORS)
    .default('mean_std')
    .describe('`mean_std` is GRPO, `mean` is Dr. GRPO and `leave_one_out` is RLOO.'),
  refills: z
    .int()
    .min(0)
    .max(100)
    .default(0)
    .describe(
      "DAPO's dynamic sampling: how many times a step may draw new problems to replace groups whose answers all score alike.",
    ),
  overlongBuffer: z
    .int()
    .min(0)
    .default(0)
    .describe("DAPO's length penalty grows from 0 to −1 over this many tokens before the limit. 0 turns it off."),
  maskTruncated: z
    .boolean()
    .default(false)
    .describe('Leave replies that hit the token limit, or end inside a thought, out of the baseline and the update.'),
  adaptive: adaptiveField(false),
});
export type GrpoConfig = z.infer<typeof grpoConfig>;

export const variants: Variant[] = [
  {
    id: 'dr-grpo',
    title: 'Dr. GRPO',
    set: { 'config.advantage': 'mean', 'training.loss.normalize': 'constant', 'training.loss.kl': 0 },
  },
  {
    id: 'rloo',
    title: 'RLOO',
    set: {
      'config.advantage': 'leave_one_out',
      'training.loss.kind': 'importance_sampling',
      'training.loss.normalize': 'constant',
    },
  },
  {
    id: 'dapo',
    title: 'DAPO',
    set: {
      'config.advantage': 'mean_std',
      'config.refills': 3,
      'training.loss.clipHigh': 0.28,
      'training.loss.normalize': 'token_mean',
      'training.loss.kl': 0,
    },
  },
  { id: 'adaptive', title: 'Adaptive rollout', set: { 'config.adaptive.enabled': true } },
];
