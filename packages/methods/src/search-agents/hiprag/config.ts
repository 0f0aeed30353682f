import { HELPER_TOKENS, tokenLimit, type Variant } from '@sparring/core';
import { z } from 'zod';
import { algorithmField, loopFields, ppoFields, stdField, THOUGHT_TOKENS } from '../../shared/search';

export const hipragConfig = z.strictObject({
  formatWeight: z
    .number()
    .min(0)
    .max(1)
    .default(0.2)
    .describe('λ_f: what keeping to the grammar earns. The answer earns the rest of 1.'),
  processWeight: z
    .number()
    .min(0)
    .default(0.4)
    .describe('λ_p: the largest bonus, for a right and well-formed rollout with no flagged step.'),
  detectors: z
    .enum(['both', 'over_only', 'under_only'])
    .default('both')
    .describe('Which flags lower the bonus. Evaluations measure both.'),
  judges: z
    .enum(['model', 'rules'])
    .default('model')
    .describe(
      'Under `rules` no judge is needed: a search is needless if the closed-book reply contains its conclusion, and an unsearched step is faulty unless earlier passages contain its conclusion.',
    ),
  bonusDenominator: z
    .enum(['all_steps', 'search_steps'])
    .default('all_steps')
    .describe(
      'What the unflagged steps are divided by. The released code has `search_steps`, so its bonus can exceed λ_p.',
    ),
  coverNorm: z
    .enum(['standard', 'hiprag'])
    .default('standard')
    .describe('Whether cover-EM deletes punctuation, or turns it into spaces as the released code does.'),
  grammar: z
    .enum(['paper', 'released'])
    .default('paper')
    .describe(
      'The paper allows only white space between the blocks of a thought. The released code allows text there.',
    ),
  closedBookTemperature: z
    .number()
    .min(0)
    .max(2)
    .default(1)
    .describe("Temperature of the policy's reply to one of its queries, given without passages."),
  closedBookTokens: tokenLimit('Longest such reply, in tokens.', { tokens: 256, thinking: 256 + THOUGHT_TOKENS }),
  judgeTokens: tokenLimit("A judge's longest reply, in tokens.", {
    tokens: HELPER_TOKENS,
    roles: ['equivalence', 'verifier'],
  }),
  judgeRetries: z.int().min(0).max(5).default(2).describe('How often an unreadable verdict is asked for again.'),
  algorithm: algorithmField('grpo'),
  ...loopFields({ contextTokens: 8192 }),
  std: stdField,
  ...ppoFields(),
});
export type HipragConfig = z.infer<typeof hipragConfig>;

export const variants: Variant[] = [
  { id: 'format-only', title: 'No process bonus', set: { 'config.processWeight': 0 } },
  { id: 'weak-bonus', title: 'λ_p of 0.2', set: { 'config.processWeight': 0.2 } },
  { id: 'strong-bonus', title: 'λ_p of 0.6', set: { 'config.processWeight': 0.6 } },
  { id: 'over-only', title: 'Over-search only', set: { 'config.detectors': 'over_only' } },
  { id: 'under-only', title: 'Under-search only', set: { 'config.detectors': 'under_only' } },
  {
    id: 'released',
    title: 'Reward of the released code',
    set: { 'config.bonusDenominator': 'search_steps', 'config.coverNorm': 'hiprag', 'config.grammar': 'released' },
  },
  { id: 'ppo', title: 'PPO', set: { 'config.algorithm': 'ppo', 'config.groupSize': 1, 'training.learningRate': 1e-5 } },
  { id: 'untrained', title: 'Untrained', set: { 'training.steps': 0 } },
];
