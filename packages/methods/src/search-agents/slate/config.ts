import { HELPER_TOKENS, tokenLimit, type Variant } from '@sparring/core';
import { z } from 'zod';
import { loopFields, stdField } from '../../shared/search';

export const slateConfig = z.strictObject({
  ...loopFields(),
  groupSize: z
    .int()
    .min(1)
    .max(1024)
    .default(5)
    .describe('k: candidates per step, or whole trajectories per question.'),
  maxTurns: z
    .int()
    .min(1)
    .max(100)
    .default(4)
    .describe('B: steps of a training episode. An evaluation has one more, to answer.'),
  sampling: z
    .enum(['truncated', 'full_trajectory'])
    .default('truncated')
    .describe(
      '`truncated` compares single steps from one prefix. `full_trajectory` compares sums over whole episodes.',
    ),
  reward: z
    .enum(['judge', 'rule', 'em'])
    .default('judge')
    .describe('Who scores a step. `rule` stands in for a judge. Under `em` only the answer earns, by exact match.'),
  selection: z
    .enum(['softmax', 'best_of_k'])
    .default('softmax')
    .describe('How the candidate that extends the prefix is chosen.'),
  eta: z.number().positive().default(0.7).describe('η: the temperature of that softmax over advantages.'),
  lambda: z.number().min(0).default(0.1).describe('λ: the size of the bonus for answering early.'),
  invalidReward: z.number().default(-2).describe('What a candidate with no valid action earns. Under `em` it earns 0.'),
  std: stdField,
  judgeTokens: tokenLimit("The judge's longest reply, in tokens.", { tokens: HELPER_TOKENS, roles: ['judge'] }),
  judgeRetries: z.int().min(0).max(10).default(2).describe('How often a reply with no score is asked for again.'),
});
export type SlateConfig = z.infer<typeof slateConfig>;

export const variants: Variant[] = [
  { id: 'full-trajectory', title: 'Whole trajectories, judged', set: { 'config.sampling': 'full_trajectory' } },
  { id: 'em-only', title: 'Truncated sampling, exact match only', set: { 'config.reward': 'em' } },
  {
    id: 'outcome-only',
    title: 'Whole trajectories, exact match only',
    set: { 'config.sampling': 'full_trajectory', 'config.reward': 'em' },
  },
  { id: 'best-of-k', title: 'Best candidate extends the prefix', set: { 'config.selection': 'best_of_k' } },
  ...[1, 3, 7].map((k) => ({ id: `k${k}`, title: `k = ${k}`, set: { 'config.groupSize': k } })),
];
