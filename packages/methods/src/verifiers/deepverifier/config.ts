import { GRADERS, investigateSettings, tokenLimit, type Variant } from '@sparring/core';
import { z } from 'zod';

const { prompts: _prompts, reward: _reward, ...verifierFields } = investigateSettings.shape;

export const deepVerifierConfig = z.strictObject({
  maxRounds: z.int().min(0).max(100).default(10).describe('Most retries with feedback. The gains peak by about 4.'),
  verify: z.boolean().default(true).describe('Off, the solver answers once and nothing checks it.'),
  ...verifierFields,
  maxTokens: tokenLimit('Longest reply of any role, in tokens.', {
    tokens: 4096,
    thinking: 16_384,
    roles: ['solver', 'decomposer', 'checker', 'judge', 'student'],
  }),
  solverSteps: z.int().min(1).max(200).default(16).describe('Most turns of one attempt.'),
  python: z.boolean().default(false).describe('Lets the solver run Python in the sandbox.'),
  maxInstructions: z.int().min(1).max(20).default(3).describe('Most instructions in one piece of feedback.'),
  feedback: z
    .enum(['latest', 'all', 'none'])
    .default('latest')
    .describe('What a retry is told. `none` is a blind retry.'),
  retryTemperature: z
    .number()
    .min(0)
    .max(2)
    .nullable()
    .default(null)
    .describe("The solver's temperature in retries. By default that of its first attempt."),
  stopOnAccept: z.boolean().default(true).describe('Off, every round is played, as in best-of-N.'),
  finalPick: z
    .enum(['last', 'highest'])
    .default('last')
    .describe('Keep the last answer, or the first with the highest score.'),
  matcher: z.enum(GRADERS).default('auto').describe('Compares answers with the gold, after the loop has ended.'),
  trajectories: z
    .int()
    .min(0)
    .default(400)
    .describe('Tasks of `data.train` whose verifications become distillation data, when `training.steps` is above 0.'),
  solverRows: z.int().min(0).default(0).describe('Most conversations of `data.solver` to mix into that data.'),
  student: z
    .string()
    .min(1)
    .nullable()
    .default(null)
    .describe(
      'A model to fine-tune on that data for `training.steps`, or to warm-start. It then plays every role in evaluations.',
    ),
});
export type DeepVerifierConfig = z.infer<typeof deepVerifierConfig>;

const distilled = { 'config.student': 'policy', 'training.steps': 290 };

export const variants: Variant[] = [
  { id: 'four-rounds', title: 'Four rounds', set: { 'config.maxRounds': 4 } },
  { id: 'no-verifier', title: 'The solver alone', set: { 'config.verify': false } },
  { id: 'no-verification', title: 'No look-ups', set: { 'config.verifier': 'no-verification' } },
  { id: 'no-decomposition', title: 'One agent judges the whole task', set: { 'config.verifier': 'no-decomposition' } },
  { id: 'no-taxonomy', title: 'No taxonomy', set: { 'config.taxonomy': [] } },
  {
    id: 'blind-retry',
    title: 'Retries without feedback',
    set: { 'config.feedback': 'none', 'config.retryTemperature': 0.7 },
  },
  {
    id: 'best-of-n',
    title: 'Best of as many attempts as there are rounds',
    set: {
      'config.feedback': 'none',
      'config.retryTemperature': 0.7,
      'config.stopOnAccept': false,
      'config.finalPick': 'highest',
    },
  },
  {
    id: 'solver-sft',
    title: 'Fine-tuned on solver data',
    set: { ...distilled, 'config.trajectories': 0, 'config.solverRows': 8000 },
  },
  {
    id: 'distilled',
    title: 'Fine-tuned on solver and verifier data',
    set: { ...distilled, 'config.solverRows': 8000 },
  },
];
