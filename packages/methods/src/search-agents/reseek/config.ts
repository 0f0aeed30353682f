import type { Variant } from '@sparring/core';
import { z } from 'zod';
import { algorithmField, loopFields, ppoFields, stdField } from '../../shared/search';

export const reseekConfig = z.strictObject({
  verdicts: z
    .enum(['policy', 'reranker', 'none'])
    .default('policy')
    .describe("Who judges each search's passages. The reranker does so against the question, and its label is masked."),
  judgeReward: z.boolean().default(true).describe("Whether the policy's verdicts are paid."),
  utilityScorer: z
    .enum(['reranker', 'lexical'])
    .default('reranker')
    .describe('What checks a verdict: `search.reranker` given the gold answer, or whether the passages contain it.'),
  rewardPreset: z
    .enum(['paper', 'released', 'lexical'])
    .default('paper')
    .describe(
      "The paper's formula, or the undiscounted table that its code has for the reranker or for lexical targets. `released` has a threshold and values of its own.",
    ),
  threshold: z.number().min(0).max(1).default(0.7).describe('Passages that score above this are useful.'),
  matchReward: z.number().default(0.3).describe('What a verdict earns that matches its target.'),
  wrongYes: z.number().max(0).default(-0.6).describe('What calling useless passages useful earns.'),
  wrongNo: z.number().max(0).default(-0.3).describe('What calling useful passages useless earns.'),
  missingVerdict: z.number().max(0).default(-0.6).describe('What a missing or unreadable verdict earns.'),
  gamma: z.number().gt(0).max(1).default(0.99).describe("The paper's discount for each search."),
  judgeRewardAgg: z
    .enum(['sum', 'mean'])
    .default('sum')
    .describe('Under `sum`, needless searches that are rightly rejected add up to a reward. `mean` stops that.'),
  algorithm: algorithmField('grpo'),
  ...loopFields(),
  std: stdField,
  ...ppoFields({ lambda: 0.95 }),
});
export type ReseekConfig = z.infer<typeof reseekConfig>;

export const paysVerdicts = ({ verdicts, judgeReward }: ReseekConfig) => verdicts === 'policy' && judgeReward;

export const variants: Variant[] = [
  { id: 'no-judge', title: 'No judge action', set: { 'config.verdicts': 'none' } },
  { id: 'action-only', title: 'Judge action, unpaid', set: { 'config.judgeReward': false } },
  { id: 'reranker-labels', title: 'Labels from the reranker', set: { 'config.verdicts': 'reranker' } },
  {
    id: 'lexical',
    title: 'Lexical targets',
    set: { 'config.utilityScorer': 'lexical', 'config.rewardPreset': 'lexical' },
  },
  { id: 'released', title: 'Reward of the released code', set: { 'config.rewardPreset': 'released' } },
  { id: 'mean-verdict', title: 'Mean of the verdict rewards', set: { 'config.judgeRewardAgg': 'mean' } },
  { id: 'even-penalties', title: 'Penalties −0.3 and −0.3', set: { 'config.wrongYes': -0.3 } },
  {
    id: 'swapped-penalties',
    title: 'Penalties −0.3 and −0.6',
    set: { 'config.wrongYes': -0.3, 'config.wrongNo': -0.6 },
  },
  ...[1, 2, 3].map((turns) => ({
    id: `turns-${turns}`,
    title: `Turn budget of ${turns}`,
    set: { 'config.maxTurns': turns },
  })),
  { id: 'ppo', title: 'PPO', set: { 'config.algorithm': 'ppo', 'config.groupSize': 1 } },
  { id: 'untrained', title: 'Judge prompt, untrained', set: { 'training.steps': 0 } },
];
