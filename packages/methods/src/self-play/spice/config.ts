import { HELPER_TOKENS, tokenLimit, type Variant } from '@sparring/core';
import { z } from 'zod';

export const CHALLENGER_REWARDS = ['variance', 'absolute_zero', 'threshold', 'r_zero'] as const;
export type ChallengerReward = (typeof CHALLENGER_REWARDS)[number];

export const spiceConfig = z.strictObject({
  style: z
    .enum(['paper', 'compact'])
    .default('paper')
    .describe(
      '`paper` has both roles reason at length, ending in JSON and \\boxed{}. `compact` has short prompts and forced openings, for small models.',
    ),
  taskFormat: z
    .enum(['mixed', 'mcq', 'free_form'])
    .default('mixed')
    .describe('Multiple choice, free form, or `mixed`, where the model picks one for each document.'),
  groupSize: z
    .int()
    .min(2)
    .max(128)
    .default(8)
    .describe('G: Challenger attempts kept per document, and Reasoner answers per question.'),
  trainedQuestions: z
    .int()
    .min(1)
    .default(1)
    .describe("How many of a document's questions train the Reasoner. Their answers are sampled either way."),
  temperature: z.number().gt(0).max(2).default(1).describe('Sampling temperature of both roles in training.'),
  challengerTemperature: z
    .number()
    .gt(0)
    .max(2)
    .optional()
    .describe('A temperature for the Challenger alone, in training and in evaluations.'),
  documentTokens: z
    .int()
    .min(16)
    .default(5992)
    .describe('A longer document is cut into segments of this many tokens, and the Challenger reads one.'),
  challengerTokens: tokenLimit("The Challenger's longest reply, in tokens.", {
    tokens: 4096,
    thinking: 16_384,
    roles: ['challenger'],
  }),
  reasonerTokens: tokenLimit("The Reasoner's longest reply, in tokens.", {
    tokens: 4096,
    thinking: 16_384,
    roles: ['reasoner'],
  }),
  formatTokens: tokenLimit('The longest reply to the call that picks a task format, in tokens.', {
    tokens: HELPER_TOKENS,
    roles: ['challenger'],
  }),
  maxAttempts: z
    .int()
    .min(2)
    .max(4096)
    .default(1024)
    .describe('N: the most attempts that the Challenger makes on one document.'),
  attempts: z
    .enum(['until_valid', 'fixed'])
    .default('until_valid')
    .describe('`until_valid` makes G attempts at a time until one is valid. `fixed` always makes all N.'),
  giveUpAfter: z
    .int()
    .min(0)
    .default(32)
    .describe(
      '`until_valid` gives up on a document once this many attempts in a row were cut off or declined. 0 never does.',
    ),
  challengerReward: z
    .enum(CHALLENGER_REWARDS)
    .default('variance')
    .describe("How the Reasoner's pass rate pays the Challenger. `variance` is SPICE; the others are its ablations."),
  targetVariance: z
    .number()
    .min(0)
    .max(0.25)
    .default(0.25)
    .describe("The variance of the Reasoner's scores that pays best. 0.25 is a pass rate of one half."),
  tau: z.number().positive().default(0.01).describe('τ: the width of the `variance` reward around its target.'),
  invalidReward: z.number().default(-0.1).describe("ρ: the Challenger's reward for an invalid task."),
  trainChallenger: z
    .boolean()
    .default(true)
    .describe('When off, only the Reasoner learns, and the Challenger keeps the weights that self-play began with.'),
  grounding: z.boolean().default(true).describe('When off, the Challenger gets no document.'),
  sources: z
    .array(z.string().min(1))
    .default([])
    .describe('Train only on documents whose `source` is one of these. Empty means all.'),
  shuffleOptions: z
    .boolean()
    .default(false)
    .describe('Shuffles multiple-choice options, so that the roles cannot settle on a letter.'),
  rejectDocumentReferences: z
    .boolean()
    .default(false)
    .describe('Makes a question invalid if it points to "the passage" or "the text", which the Reasoner cannot see.'),
  rejectAnswerInQuestion: z
    .boolean()
    .default(false)
    .describe('Makes a task invalid if its question holds its answer, as when the Challenger pastes in the document.'),
  requireAnswerInDocument: z
    .boolean()
    .default(false)
    .describe('Makes a task invalid unless its answer occurs in the document.'),
  crossPlay: z
    .boolean()
    .default(false)
    .describe('Adds checkpoints as Challenger against checkpoints as Reasoner to the final evaluation on each corpus.'),
  crossPlayCheckpoints: z
    .int()
    .min(2)
    .max(8)
    .default(4)
    .describe('How many of the kept checkpoints cross-play uses, spread from the start of self-play to its end.'),
});
export type SpiceConfig = z.infer<typeof spiceConfig>;

export const variants: Variant[] = [
  { id: 'fixed-challenger', title: 'Fixed Challenger', set: { 'config.trainChallenger': false } },
  {
    id: 'strong-challenger',
    title: 'Strong Challenger (a model named "strong")',
    set: { 'config.trainChallenger': false, 'roles.challenger': 'strong' },
  },
  { id: 'no-grounding', title: 'No documents', set: { 'config.grounding': false } },
  { id: 'math-corpus', title: 'Maths documents only', set: { 'config.sources': ['math'] } },
  { id: 'general-corpus', title: 'General documents only', set: { 'config.sources': ['general'] } },
  { id: 'mcq-only', title: 'Multiple choice only', set: { 'config.taskFormat': 'mcq' } },
  { id: 'free-form-only', title: 'Free form only', set: { 'config.taskFormat': 'free_form' } },
  { id: 'absolute-zero-reward', title: 'Absolute Zero reward', set: { 'config.challengerReward': 'absolute_zero' } },
  { id: 'threshold-reward', title: 'Threshold reward', set: { 'config.challengerReward': 'threshold' } },
  { id: 'r-zero-reward', title: 'R-Zero reward', set: { 'config.challengerReward': 'r_zero' } },
];
