import type { Variant } from '@sparring/core';
import { z } from 'zod';
import { proposingFields } from '../../shared/proposing';

export const piPlayConfig = z.strictObject({
  ...proposingFields(3),
  questions: z
    .enum(['examiner', 'dataset'])
    .default('examiner')
    .describe('`dataset` trains the student on `data.train`, with no examiner or teacher.'),
  privileged: z
    .enum(['qcp', 'partial_qcp', 'answer_and_hops', 'answer', 'none'])
    .default('qcp')
    .describe(
      "What the teacher is told. `qcp` is the examiner's whole construction path, and `none` turns distillation off.",
    ),
  lambda: z
    .array(z.number().min(0))
    .min(1)
    .default([0.1, 0.03, 0.03])
    .describe('Weight of distillation in each round. The last holds for later rounds.'),
  distil: z
    .enum(['top_k', 'sampled'])
    .default('top_k')
    .describe("The divergence is over the student's likeliest tokens, or estimated at the sampled one."),
  distilTokens: z.int().min(1).max(256).default(50).describe('How many likeliest tokens that is.'),
  teacher: z
    .enum(['ema', 'student', 'snapshot'])
    .default('ema')
    .describe(
      "The teacher's weights: a moving average of the student's, the student's own, or those that its phase began with.",
    ),
  tau: z.number().gt(0).max(1).default(0.05).describe('How far the average moves to the student after each step.'),
  crossPlay: z
    .int()
    .min(2)
    .max(8)
    .default(4)
    .describe('Checkpoints that meet each other in an evaluation on a corpus.'),
});
export type PiPlayConfig = z.infer<typeof piPlayConfig>;

export const distils = ({ privileged, questions, lambda }: PiPlayConfig) =>
  privileged !== 'none' && questions === 'examiner' && lambda.some(Boolean);
/** A snapshot is only sampled, and a sampler cannot score chosen tokens. */
export const usesTopK = ({ distil, teacher }: PiPlayConfig) => distil === 'top_k' && teacher !== 'snapshot';
export const keepsAverage = (config: PiPlayConfig) => distils(config) && (config.teacher === 'ema' || usesTopK(config));

const told = (id: string, title: string, privileged: PiPlayConfig['privileged']) => ({
  id,
  title,
  set: { 'config.privileged': privileged },
});

export const variants: Variant[] = [
  told('dr-zero', 'No distillation (Dr. Zero)', 'none'),
  told('half-path', 'Half of the construction path', 'partial_qcp'),
  told('answer-and-hops', 'Answer and hop count', 'answer_and_hops'),
  told('answer-only', 'Answer only', 'answer'),
  { id: 'sampled', title: 'Distillation at the sampled token', set: { 'config.distil': 'sampled' } },
  { id: 'react', title: 'Untrained, with search', set: { 'training.steps': 0 } },
];
