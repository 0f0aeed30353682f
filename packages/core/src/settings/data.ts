import { z } from 'zod';
import { GRADERS } from './graders';

const reference = {
  dataset: z
    .string()
    .min(1)
    .optional()
    .meta({ description: 'The name or id of an imported dataset.', widget: 'dataset' }),
  file: z
    .string()
    .min(1)
    .optional()
    .meta({ description: 'A file that `sparring run` imports, relative to the spec.', widget: 'hidden' }),
  part: z.enum(['all', 'train', 'test']).default('all').describe('The whole dataset, or one side of a seeded split.'),
  testShare: z.number().gt(0).lt(1).default(0.1).describe('The share of rows in the `test` part.'),
  splitSeed: z
    .int()
    .default(0)
    .describe("Seeds the split and `limit`. It is apart from the run's seed, so that seeds share a test set."),
  limit: z.int().min(1).optional().describe('Use a seeded sample of at most this many rows.'),
};

const hasOneSource = (ref: { dataset?: string; file?: string }) =>
  (ref.dataset === undefined) !== (ref.file === undefined);
const ONE_SOURCE = { error: 'Give either `dataset` (an imported dataset) or `file`.', path: ['dataset'] };

export const dataRefSchema = z.strictObject(reference).refine(hasOneSource, ONE_SOURCE);
export type DataRef = z.infer<typeof dataRefSchema>;

/** They narrow the tokens that are sampled from. On an evaluation they go before the model's. */
export const truncationFields = {
  topP: z
    .number()
    .gt(0)
    .max(1)
    .optional()
    .describe('Sample only from the likeliest tokens that together have this probability.'),
  topK: z.int().min(1).optional().describe('Sample only from this many of the likeliest tokens.'),
};

export const evaluationSetSchema = z
  .strictObject({
    ...reference,
    samples: z.int().min(1).max(1024).default(1).describe('Samples per problem.'),
    temperature: z.number().min(0).max(2).default(0).describe('0 is greedy.'),
    ...truncationFields,
    maxTokens: z.int().min(1).optional().describe("Longest reply. By default the method's own limit."),
    grader: z.enum(GRADERS).optional().describe("By default the method's own grader, or one that suits each task."),
  })
  .refine(hasOneSource, ONE_SOURCE);
export type EvaluationSet = z.infer<typeof evaluationSetSchema>;

export const criteriaSchema = z
  .array(
    z.strictObject({
      name: z.string().trim().min(1).max(200).describe('A short label.'),
      description: z.string().trim().min(1).describe('What the judge checks.'),
      weight: z.number().default(1).describe('Negative for a fault.'),
    }),
  )
  .max(200)
  .refine(
    (criteria) => new Set(criteria.map((c) => c.name)).size === criteria.length,
    'Give each criterion its own name.',
  )
  .refine((criteria) => criteria.some((c) => c.weight > 0), 'Give at least one criterion a positive weight.');

export const rubricRefSchema = z
  .strictObject({
    name: z.string().min(1).optional().meta({ description: 'A saved rubric.', widget: 'rubric' }),
    version: z.int().min(1).optional().describe('Its version; the newest by default.'),
    criteria: criteriaSchema.optional().describe('The criteria themselves. Filled in at launch from a saved rubric.'),
  })
  .refine(
    (rubric) => rubric.name !== undefined || rubric.criteria !== undefined,
    'Give the `name` of a saved rubric, or `criteria`.',
  );
