import { HELPER_TOKENS, tokenLimit, type Variant } from '@sparring/core';
import { z } from 'zod';

export const REVIEW_RULES = ['any_reject', 'majority', 'all_reject'] as const;
export type ReviewRule = (typeof REVIEW_RULES)[number];

const unit = z.number().min(0).max(1);
const count = (least: number, most = 1024) => z.int().min(least).max(most);
const python = z.string().min(1).meta({ description: 'Its Python source.', widget: 'text' });

const seed = z.strictObject({
  name: z
    .string()
    .regex(/^[A-Za-z]\w{0,63}$/, 'Start with a letter, and use at most 64 letters, digits and "_".')
    .describe('Names it in views and in the downloaded pool.'),
  source: python,
});
const auditCase = z.strictObject({
  source: python,
  correct: z.boolean().describe('The outside label: false if the environment has bugs.'),
});

const fields = z.strictObject({
  style: z
    .enum(['paper', 'compact'])
    .default('paper')
    .describe(
      '`compact` has short prompts, forced openings and five-line integer environments, for very small models.',
    ),
  builtInSeeds: z.boolean().default(true).describe('Start the pool with the ten built-in environments.'),
  seeds: z.array(seed).default([]).describe('Your own seed environments. Each must pass all five validation layers.'),
  synthesis: z.boolean().default(true).describe('Write new environments. Off trains the solver on the seeds alone.'),

  generatorPrompts: count(1).default(16).describe('Few-shot prompts per step.'),
  generatorGroupSize: count(2).default(8).describe('Candidates per prompt. They share a baseline.'),
  examples: count(1, 16).default(3).describe('Environments shown in each prompt.'),
  solverGroupSize: count(2).default(8).describe('Responses per problem. `training.batchSize` counts the problems.'),
  temperature: z.number().gt(0).max(2).default(1).describe('Sampling temperature of the generator and the solver.'),
  generatorTokens: tokenLimit('Longest candidate, in tokens.', {
    tokens: 16_384,
    thinking: 32_768,
    roles: ['generator'],
  }),
  solverTokens: tokenLimit('Longest solver response, in tokens.', { tokens: 16_384, roles: ['solver'] }),
  maxDifficulty: count(1, 100).default(4).describe('Difficulties are drawn evenly from 0 to this.'),

  probeSeeds: count(2, 64).default(4).describe('Seeds that validation tries at the lowest, middle and top difficulty.'),
  sandboxSeconds: z.number().min(0.1).max(600).default(10).describe('Processor time for one sandbox process.'),
  sandboxMemoryMb: count(16, 2048).default(512).describe('Memory for one sandbox process, in MB.'),
  perturbedShare: unit.default(0.8).describe('The share of perturbed answers that must score below 1 at L5.'),

  calibrationInstances: count(2).default(8).describe('m: fresh problems, answered once each, that give the pass rate.'),
  targetPassRate: unit.default(0.3).describe('a*: the pass rate that earns the most.'),
  passRateWidth: z.number().positive().default(0.2).describe('σ: how fast the reward falls away from the target.'),

  reviewer: z
    .enum(['model', 'arithmetic'])
    .default('model')
    .describe('`arithmetic` is a stand-in rule: it accepts only questions that state a sum which it can check itself.'),
  reviews: count(1, 64).default(3).describe('K: independent reviews of a candidate.'),
  reviewRule: z.enum(REVIEW_RULES).default('any_reject').describe('How many rejections keep a candidate out.'),
  reviewTemperature: z.number().min(0).max(2).default(0.6).describe('Sampling temperature of reviews.'),
  reviewTokens: tokenLimit('Longest review, in tokens.', {
    tokens: HELPER_TOKENS,
    thinking: 2 * HELPER_TOKENS,
    roles: ['reviewer'],
  }),
  audit: z
    .array(auditCase)
    .default([])
    .describe('Labelled environments that measure the reviewer, at the first step and at each rotation.'),

  qualityReward: z.boolean().default(true).describe('Pay the generator for validity and difficulty.'),
  diversityReward: z.boolean().default(true).describe('Pay the generator for novelty.'),
  generatorWeight: z.number().min(0).default(0.3).describe("w_gen: scales the generator's advantages."),
  promptShare: unit.default(0.5).describe("λ: the prompt's share of similarity. The code has the rest."),
  similarityGate: unit.default(0.8).describe('τ_gate: a candidate must be less similar than this to be admitted.'),
  noveltyMinLevel: count(2, 5).default(2).describe('The validation level from which novelty is paid.'),
  noveltyWeightMin: z.number().min(0).default(2).describe('γ_min: the weight of novelty while batches are varied.'),
  noveltyWeightMax: z.number().min(0).default(5).describe('γ_max: its weight once they are alike.'),
  similarityLow: unit.default(0.45).describe('τ_lo: the mean batch similarity at which the weight starts to rise.'),
  similarityHigh: unit.default(0.65).describe('τ_hi: the one at which it reaches its top.'),
  similarityDecay: unit.default(0.9).describe('Decay of the moving mean of batch similarity.'),
  initialSimilarity: unit.default(0.5).describe('That mean before the first step.'),

  maxEpochs: z.int().min(1).default(5).describe('Steps in which an environment is drawn before it is due to retire.'),
  rotateEvery: z.int().min(1).default(10).describe('Steps between rotations of the pool.'),
  seedFloor: unit.default(0.2).describe("A seed stays if retiring it would take the seeds' share below this."),
  quarantineAfter: z.int().min(1).default(3).describe('Crashes in one step that take an environment out of use.'),
  prototypeOverlap: unit
    .default(0.5)
    .describe("An environment founds a prototype if its tags' Jaccard overlap with every earlier one is below this."),
});

export const evoenvConfig = fields
  .refine((c) => c.builtInSeeds || c.seeds.length > 0, {
    path: ['seeds'],
    error: 'The pool would be empty. Add a seed, or turn builtInSeeds on.',
  })
  .refine((c) => c.similarityLow < c.similarityHigh, { path: ['similarityHigh'], error: 'Set it above similarityLow.' })
  .refine((c) => c.noveltyWeightMin <= c.noveltyWeightMax, {
    path: ['noveltyWeightMax'],
    error: 'Set it to at least noveltyWeightMin.',
  });
export type EvoEnvConfig = z.infer<typeof fields>;

export const variants: Variant[] = [
  { id: 'no-quality', title: 'Without the quality reward', set: { 'config.qualityReward': false } },
  { id: 'no-diversity', title: 'Without the diversity reward', set: { 'config.diversityReward': false } },
  { id: 'fixed-pool', title: 'Fixed pool', set: { 'config.synthesis': false } },
  { id: 'single-review', title: 'One review', set: { 'config.reviews': 1 } },
  { id: 'majority-review', title: 'A majority of reviews rejects', set: { 'config.reviewRule': 'majority' } },
  { id: 'unanimous-review', title: 'Only all reviews reject', set: { 'config.reviewRule': 'all_reject' } },
];
