import { HELPER_TOKENS, tokenLimit, type Variant } from '@sparring/core';
import { z } from 'zod';
import { proposingFields } from '../../shared/proposing';

export const eveConfig = z.strictObject({
  ...proposingFields(1),
  verifierWeight: z.number().min(0).default(0.5).describe('Weight of the accuracy that the evidence adds.'),
  brevityWeight: z.number().min(0).default(0.1).describe("Weight of the evidence's brevity."),
  evidenceWeight: z
    .number()
    .min(0)
    .default(0.3)
    .describe("Weight of the solver's word overlap with the gold evidence."),
  evidenceTokens: z.int().min(1).default(256).describe('The length at which brevity reaches 0.'),
  verifier: z
    .enum(['sample', 'logprob'])
    .default('sample')
    .describe('Accuracy is counted over samples, or read off as the probability of the answer.'),
  verifierSamples: z.int().min(1).max(64).default(5).describe('Answers with the evidence, and as many without.'),
  verifierTokens: tokenLimit('Longest of those answers.', {
    tokens: 64,
    thinking: HELPER_TOKENS,
    roles: ['solver', 'scorer'],
  }),
  requireVerbatim: z.boolean().default(true).describe('Evidence must stand in the source or in one search result.'),
  minEvidenceWords: z
    .int()
    .min(0)
    .default(5)
    .describe('Shorter evidence counts as none, since the bare answer would score best.'),
  minGain: z
    .number()
    .min(-1)
    .max(1)
    .optional()
    .describe('Keep only questions whose evidence adds at least this much accuracy.'),
  judgeEvidence: z
    .boolean()
    .default(false)
    .describe('In evaluations, a judge says whether the evidence supports the gold answer. It never affects a reward.'),
  selector: z
    .enum(['uniform', 'bandit'])
    .default('uniform')
    .describe("`bandit` picks the passage cluster and the kind of question for the proposer's training."),
  selectorPassages: z
    .int()
    .min(2)
    .max(20_000)
    .default(2048)
    .describe('Passages that the bandit clusters and picks from.'),
  clusters: z.int().min(1).max(256).default(16).describe('Clusters in the first round.'),
  clusterGrowth: z.number().min(0).default(0).describe('Clusters added each round.'),
  exploration: z.number().min(0).default(Math.SQRT2).describe("The bandit's exploration constant."),
  utilityWeight: z
    .number()
    .min(0)
    .default(0.5)
    .describe("Weight of rewards, against rarity, in the bandit's feedback."),
});
export type EveConfig = z.infer<typeof eveConfig>;

const unchecked = { 'config.requireVerbatim': false, 'config.minEvidenceWords': 0 };

export const variants: Variant[] = [
  {
    id: 'dr-zero',
    title: 'Dr. Zero',
    set: { ...unchecked, 'config.verifierWeight': 0, 'config.brevityWeight': 0, 'config.evidenceWeight': 0 },
  },
  { id: 'unchecked', title: 'No checks on the evidence, as in the paper', set: unchecked },
  { id: 'logprob', title: 'Log-prob verifier', set: { 'config.verifier': 'logprob' } },
  { id: 'bandit', title: 'Bandit selector', set: { 'config.selector': 'bandit' } },
  { id: 'untrained', title: 'Untrained, with search', set: { 'training.steps': 0 } },
  { id: 'closed-book', title: 'Untrained, without search', set: { 'training.steps': 0, 'config.maxTurns': 0 } },
];
