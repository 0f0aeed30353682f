import { tokenLimit, type Variant } from '@sparring/core';
import { z } from 'zod';
import { loopFields, ppoFields, THOUGHT_TOKENS } from '../../shared/search';

const metric = z.enum(['f1', 'em']).default('f1');

export const oasesConfig = z.strictObject({
  ...loopFields({ groupSize: 1, maxTurns: 3, turnTokens: 512, observationTokens: 600, contextTokens: 5000 }),
  alpha: z.number().min(0).default(0.5).describe("α: a search earns this times the change in the probes' score."),
  trainProbes: z.boolean().default(true).describe('Train on the probes too. Only an `evaluator` of `policy` can be.'),
  evaluator: z
    .enum(['policy', 'initial', 'frozen'])
    .default('policy')
    .describe('Who answers the probes: the policy, its weights from before RL, or the model named `evaluator`.'),
  outcomeMetric: metric.describe('How the final answer is scored.'),
  processMetric: metric.describe('How a probe is scored.'),
  formatPenalty: z.number().default(-1).describe('What a malformed rollout or probe earns in place of its score.'),
  probeContext: z
    .enum(['full', 'results_only'])
    .default('full')
    .describe("`results_only` hides the agent's thoughts and queries, so that a probe cannot copy a guess."),
  probeSamples: z.int().min(1).max(64).default(1).describe('Probes per state. Their scores are averaged.'),
  probeTokens: tokenLimit('Longest probe, in tokens.', {
    tokens: 128,
    thinking: 128 + THOUGHT_TOKENS,
    roles: ['evaluator'],
  }),
  probeStateTokens: z.int().min(2).default(2700).describe('A longer state loses its middle before it is probed.'),
  advantage: z
    .enum(['gae', 'return_to_go'])
    .default('gae')
    .describe('`gae` trains a value model. `return_to_go` has none, and whitens rollouts and probes apart.'),
  ...ppoFields({ criticLearningRate: 1e-5, rewardKl: 0 }),
});
export type OasesConfig = z.infer<typeof oasesConfig>;

export const trainsProbes = ({ trainProbes, evaluator }: OasesConfig) => trainProbes && evaluator === 'policy';

export const variants: Variant[] = [
  { id: 'no-process', title: 'Probes trained, no process reward', set: { 'config.alpha': 0 } },
  { id: 'outcome-only', title: 'Outcome-only PPO', set: { 'config.alpha': 0, 'config.trainProbes': false } },
  { id: 'untrained-probes', title: 'Probes not trained', set: { 'config.trainProbes': false } },
  { id: 'initial-evaluator', title: 'The initial policy as evaluator', set: { 'config.evaluator': 'initial' } },
  { id: 'frozen-evaluator', title: 'Another model as evaluator', set: { 'config.evaluator': 'frozen' } },
  { id: 'em', title: 'Exact match', set: { 'config.outcomeMetric': 'em', 'config.processMetric': 'em' } },
  { id: 'no-critic', title: 'No value model', set: { 'config.advantage': 'return_to_go' } },
  ...[0.25, 1].map((alpha) => ({ id: `alpha-${alpha}`, title: `α = ${alpha}`, set: { 'config.alpha': alpha } })),
];
