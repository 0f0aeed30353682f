import { HELPER_TOKENS, processSettings, tokenLimit, type Variant } from '@sparring/core';
import { z } from 'zod';

export const SELECTORS = ['single', 'majority', 'outcome', 'generic', 'prm', 'oracle'] as const;
export type Selector = (typeof SELECTORS)[number];

const { softScores, judgeSeesOutput, doiEvidence, maxSteps, outcomeWeight, processWeight } = processSettings.shape;

export const sciPrmConfig = z.strictObject({
  stages: z
    .array(z.enum(['label', 'sft', 'rl', 'policy']))
    .default(['label', 'sft', 'rl'])
    .describe(
      '`label` builds step labels, which `sft` and `rl` train the judge on. `policy` trains a policy on its scores.',
    ),
  tools: z
    .array(z.enum(['python', 'search', 'doi']))
    .default(['python', 'search', 'doi'])
    .describe('The tools that steps may call, and `doi` to check their citations.'),
  executeTools: z
    .boolean()
    .default(true)
    .describe("Run the policy's tool calls. Otherwise it is told that they were not run."),
  codeSeconds: z.number().positive().max(3600).default(300).describe('Time limit of one code step.'),
  maxSteps,
  solutionTokens: tokenLimit("Most tokens that a policy's solution may sample.", {
    tokens: 4096,
    thinking: 16_384,
    roles: ['policy'],
    whole: true,
  }),

  questions: z.int().min(1).default(16_600).describe('Most questions to label a solution of.'),
  generator: z
    .string()
    .min(1)
    .nullable()
    .default('teacher')
    .describe('The model that writes the solutions to label. With none, each row must bring its `steps`.'),
  generatorTokens: tokenLimit("Most tokens that the generator's solution or continuation may sample.", {
    tokens: HELPER_TOKENS,
    thinking: 16_384,
    roles: ['generator'],
    whole: true,
  }),
  labeller: z
    .enum(['llm', 'rollouts', 'both', 'arithmetic', 'given'])
    .default('llm')
    .describe("A critic model; continuations of each prefix; both; a rule that checks sums; or the rows' own labels."),
  labellerTokens: tokenLimit("The critic's longest reply.", {
    tokens: HELPER_TOKENS,
    thinking: 16_384,
    roles: ['labeller'],
  }),
  continuations: z.int().min(1).max(256).default(8).describe('K: continuations of each prefix.'),
  threshold: z.number().min(0).max(1).default(0.5).describe('γ: the share of them that must reach the answer.'),

  sftShare: z.number().min(0).max(1).default(0.51).describe('The share of questions that go to SFT when RL follows.'),
  sftEpochs: z.number().positive().default(1).describe('Passes over the SFT chats.'),
  sftBatchSize: z.int().min(1).default(4).describe('Chats per supervised step.'),
  sftLearningRate: z.number().min(0).max(1).default(1e-4).describe('Peak learning rate of SFT.'),
  validSteps: z.int().min(1).default(6000).describe('About how many valid steps RL keeps. It keeps every invalid one.'),
  judgeTokens: tokenLimit("The judge's longest reply.", { tokens: 4096, thinking: 8192, roles: ['judge'] }),
  groupSize: z.int().min(2).max(1024).default(8).describe('Samples per prompt in RL.'),
  temperature: z.number().gt(0).max(2).default(1).describe('Sampling temperature in RL and in building.'),
  dynamicSampling: z.boolean().default(true).describe("Replace the judge's groups that are all right or all wrong."),
  refills: z.int().min(0).max(100).default(10).describe('How often a step may draw a new batch for that.'),
  overlongBuffer: z
    .int()
    .min(0)
    .default(1024)
    .describe('A penalty grows to −1 over this many tokens before the limit.'),

  judge: z.enum(['model', 'random']).default('model').describe('`random` tosses a coin for each step.'),
  softScores,
  judgeSeesOutput,
  doiEvidence,
  history: z
    .enum(['own', 'gold'])
    .default('own')
    .describe('Whose verdicts on earlier steps the judge sees when it is evaluated. `gold` leaks the labels.'),

  candidates: z
    .int()
    .min(1)
    .max(256)
    .default(8)
    .describe('N: solutions to choose from, in an evaluation on questions.'),
  candidateTemperature: z.number().gt(0).max(2).default(0.8).describe('Their sampling temperature.'),
  selector: z
    .enum(SELECTORS)
    .default('prm')
    .describe('`outcome` has the judge read a solution as one step. `generic` scores it with `search.reranker`.'),
  aggregate: z
    .enum(['sum-minus-lambda', 'mean', 'min'])
    .default('sum-minus-lambda')
    .describe('How step scores make one.'),
  lambda: z.number().min(0).max(1).default(0.5).describe('λ: what each step costs in that sum.'),

  policySteps: z.int().min(1).optional().describe('Steps of the `policy` stage. By default `training.steps`.'),
  reward: z
    .enum(['prm', 'outcome', 'generic'])
    .default('prm')
    .describe('What pays the policy beside its final answer.'),
  outcomeWeight,
  processWeight,
  formatWeight: z.number().min(0).default(0).describe('Weight of having only readable steps and a final answer.'),
  executionWeight: z.number().min(0).default(0).describe('Weight of the share of tool calls that succeeded.'),
  credit: z
    .enum(['sequence', 'per-step'])
    .default('sequence')
    .describe("`per-step` gives each step's tokens that step's own score, in place of the mean."),
});
export type SciPrmConfig = z.infer<typeof sciPrmConfig>;

export const trainsJudge = ({ stages }: SciPrmConfig) => stages.includes('sft') || stages.includes('rl');
export const labels = (config: SciPrmConfig) => config.stages.includes('label') || trainsJudge(config);

/** A warm start is the policy's, so a run that does not train the policy has none. */
const judgeOnly = (stages: string[]) => ({ 'config.stages': stages, 'warmStart.steps': 0 });
const policy = (set: Record<string, unknown>) => ({ 'config.stages': ['policy'], ...set });

export const variants: Variant[] = [
  { id: 'random-judge', title: 'Random judge', set: { ...judgeOnly([]), 'config.judge': 'random' } },
  { id: 'prompted-judge', title: 'Prompted judge', set: judgeOnly([]) },
  {
    id: 'executing-judge',
    title: 'Prompted judge that sees the output',
    set: { ...judgeOnly([]), 'config.judgeSeesOutput': true },
  },
  { id: 'sft-only', title: 'Judge with SFT only', set: judgeOnly(['label', 'sft']) },
  { id: 'rollout-labels', title: 'Labels from continuations', set: { 'config.labeller': 'rollouts' } },
  { id: 'gold-history', title: 'Evaluated after gold verdicts', set: { 'config.history': 'gold' } },
  { id: 'doi-evidence', title: 'Judge that sees DOI records', set: { 'config.doiEvidence': true } },
  ...SELECTORS.filter((name) => name !== 'prm').map((name) => ({
    id: `select-${name}`,
    title: `Selection: ${name}`,
    set: { 'config.selector': name },
  })),
  { id: 'prm-rl', title: 'Policy RL on step scores', set: policy({}) },
  { id: 'per-step-rl', title: 'Policy RL with credit by step', set: policy({ 'config.credit': 'per-step' }) },
  { id: 'outcome-rl', title: 'Policy RL on the outcome alone', set: policy({ 'config.reward': 'outcome' }) },
  { id: 'generic-rl', title: 'Policy RL on a generic reward model', set: policy({ 'config.reward': 'generic' }) },
];
