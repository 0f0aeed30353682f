import { HELPER_TOKENS, tokenLimit, type Variant } from '@sparring/core';
import { z } from 'zod';
import { loopFields, stdField, THOUGHT_TOKENS } from '../../shared/search';

export const PENALTIES = ['none', 'otc', 'otc_strict', 'exp'] as const;
export type Penalty = (typeof PENALTIES)[number];

const loop = loopFields({ maxTurns: 5, groupSize: 16, turnTokens: 512, contextTokens: 6144 });

export const mashConfig = z.strictObject({
  approach: z
    .enum(['search', 'no_search', 'ternary', 'prompting', 'afh_absolute', 'afh_multisample'])
    .default('search')
    .describe(
      '`search` is MASH. The baselines have no tool: plain RL, RL that pays +1, 0 or −1, few-shot prompting, and fine-tuning on answers or refusals.',
    ),
  penalty: z
    .enum(PENALTIES)
    .default('otc_strict')
    .describe('How a right answer is discounted for searching more than the thriftiest right sibling.'),
  decay: z.number().min(0).max(1).default(0.8).describe('λ of `exp`. The paper has 0.5 on NQ.'),
  minScope: z
    .enum(['group', 'history'])
    .default('group')
    .describe('Whether the fewest searches are those of the group, or of all visits to the question so far.'),
  helpSource: z
    .enum(['search', 'oracle'])
    .default('search')
    .describe('`oracle` replies to a request for help with the gold answer.'),
  ...loop,
  maxTurns: loop.maxTurns.describe(
    'L: searches that are answered. Later ones get a warning, and a rollout has L + 2 turns.',
  ),
  std: stdField,
  evaluationMode: z
    .enum(['search', 'abstention'])
    .default('search')
    .describe(
      '`search` reports both modes. `abstention` takes the tool away, and ends a rollout at its first request.',
    ),
  validation: z
    .string()
    .min(1)
    .default('validation')
    .describe('The evaluation dataset that picks the best checkpoint.'),
  selectBy: z.enum(['em_productivity', 'em']).default('em_productivity').describe('The metric that picks it.'),

  warmUp: z
    .enum(['writer', 'self', 'none'])
    .default('writer')
    .describe(
      'Who writes the rollouts that are fine-tuned on before RL: the model named `writer`, the policy, or no one.',
    ),
  writerQuestions: z.int().min(1).default(1000).describe('Questions that it writes for.'),
  writerSearches: z.int().min(0).max(10).default(2).describe('Each gets from 0 to this many searches, at random.'),
  writerTrajectories: z.int().min(1).max(64).default(5).describe('Rollouts per question, of which one is kept.'),
  writerCandidates: z.int().min(1).max(64).default(4).describe('Samples for each action, of which one is kept.'),
  writerTokens: tokenLimit("The writer's longest thought or action, in tokens.", {
    tokens: HELPER_TOKENS,
    roles: ['writer'],
  }),
  sftEpochs: z.int().min(1).default(5).describe('Passes over the written rollouts.'),
  sftBatchSize: z.int().min(1).default(16).describe('Written rollouts per supervised step.'),
  sftLearningRate: z.number().min(0).max(1).default(1e-4).describe('Peak learning rate of supervised steps.'),

  checker: z
    .enum(['judge', 'match'])
    .default('judge')
    .describe('What checks the answers of the writer and the probe: the judge, or whether they contain a gold answer.'),
  probeQuestions: z
    .int()
    .min(0)
    .default(0)
    .describe('Probes at most this many questions of `data.probe` before training, for Abs(i) and Delta.'),
  probeSamples: z.int().min(1).max(100).default(10).describe('Closed-book answers for each probed question.'),
  probeTokens: tokenLimit('Longest such answer, in tokens.', {
    tokens: 64,
    thinking: 64 + THOUGHT_TOKENS,
    roles: ['prober'],
  }),
  answerable: z
    .number()
    .gt(0)
    .max(1)
    .default(0.1)
    .describe('`afh_absolute` teaches the answer from this share of right ones up.'),
  afhBatchSize: z.int().min(1).default(64).describe('Questions per step of the two `afh` baselines.'),
  abstainingShots: z
    .int()
    .min(0)
    .max(5)
    .default(3)
    .describe('Under `prompting`, how many of the five examples abstain.'),
  refusals: z
    .array(z.string().trim().min(1))
    .min(1)
    .default(["I don't know", 'I do not know', 'not sure', 'cannot answer'])
    .describe('Without a tool, an answer that contains one of these abstains. The first is the one that is taught.'),
});
export type MashConfig = z.infer<typeof mashConfig>;

export const hasTool = ({ approach }: Pick<MashConfig, 'approach'>) => approach === 'search';
export const isAfh = ({ approach }: MashConfig) => approach === 'afh_absolute' || approach === 'afh_multisample';
export const writes = (config: MashConfig) => hasTool(config) && config.warmUp !== 'none';
export const probes = (config: MashConfig) => config.probeQuestions > 0 || isAfh(config);

const cold = { 'config.warmUp': 'none' };
const approach = (name: MashConfig['approach']) => ({ 'config.approach': name });

export const variants: Variant[] = [
  { id: 'otc', title: 'OTC penalty', set: { 'config.penalty': 'otc' } },
  { id: 'exp', title: 'Exponential penalty', set: { 'config.penalty': 'exp' } },
  { id: 'cold', title: 'No warm start', set: cold },
  { id: 'history', title: 'Fewest searches over all visits', set: { 'config.minScope': 'history' } },
  { id: 'oracle', title: 'Oracle helper', set: { 'config.helpSource': 'oracle' } },
  { id: 'otc-baseline', title: 'OTC baseline', set: { ...cold, 'config.penalty': 'otc' } },
  {
    id: 'search-r1',
    title: 'Search-R1 baseline',
    set: { ...cold, 'config.penalty': 'none', 'config.maxTurns': 3, 'config.selectBy': 'em' },
  },
  { id: 'r1', title: 'RL without search', set: approach('no_search') },
  { id: 'ternary', title: 'Ternary reward', set: approach('ternary') },
  { id: 'prompting-3-2', title: 'Five shots, three abstaining', set: approach('prompting') },
  {
    id: 'prompting-2-3',
    title: 'Five shots, two abstaining',
    set: { ...approach('prompting'), 'config.abstainingShots': 2 },
  },
  { id: 'afh-absolute', title: 'AFH, absolute', set: approach('afh_absolute') },
  { id: 'afh-multisample', title: 'AFH, multisample', set: approach('afh_multisample') },
];
