import { criteriaSchema, GRADERS, gradingSchema, RETRIEVERS, searchSchema, UserError } from '@sparring/core';
import { GRADED_FIELDS, type GradedRow, readGraded } from '@sparring/data';
import { startJob, trainedJudges, withGrading } from '@sparring/engine';
import { chooseGrader } from '@sparring/graders';
import { z } from 'zod';
import { id, label } from '../fields';
import { researcher, router, viewer } from '../request/trpc';

const MAX_ROWS = 50_000;
const MAX_CHARACTERS = 100_000_000;

const choice = z.object({
  grader: z.enum(GRADERS),
  judge: z.object({ cluster: id, name: label().optional(), checkpoint: label().optional() }).optional(),
  rubric: criteriaSchema.optional(),
  grading: gradingSchema.optional(),
  corpus: label().optional(),
  search: z
    .object({ retriever: z.enum(RETRIEVERS).extract(['bm25', 'web']) })
    .transform((search) => searchSchema.parse(search))
    .optional(),
});

const task = z.object({
  question: z.string().default(''),
  answers: z.array(z.string()).default([]),
  choices: z.array(z.string()).max(26).optional(),
  tests: z
    .array(z.union([z.object({ assertion: z.string() }), z.object({ input: z.string(), output: z.string() })]))
    .max(50)
    .optional(),
});

export const gradersRouter = router({
  /** Checkpoints that can be the judge of the grader that they were trained as. */
  trained: viewer.query(({ ctx }) => trainedJudges(ctx.services)),

  /** `events` are the judge's and the sandbox's calls. */
  grade: researcher.input(choice.extend({ task, response: z.string() })).mutation(async ({ ctx, input, signal }) => ({
    grader: input.grader === 'auto' ? chooseGrader(input.task) : input.grader,
    ...(await withGrading(ctx.services, input, signal, (grade) => grade(input.task, input.response))),
  })),

  /** Starts a job over an uploaded file of labelled responses. The upload is kept, to measure other graders on. */
  measure: researcher
    .input(
      choice.extend({ upload: id, name: label(), fields: z.partialRecord(z.enum(GRADED_FIELDS), label()).optional() }),
    )
    .mutation(async ({ ctx, input: { upload, name, fields, ...grading }, signal }) => {
      const rows: GradedRow[] = [];
      const warnings: string[] = [];
      let characters = 0;
      for await (const row of readGraded(await ctx.uploads.pathOf(upload), {
        name,
        fields,
        signal,
        labelled: true,
        onWarning: (warning) => warnings.push(warning),
      })) {
        characters += JSON.stringify(row).length;
        if (rows.push(row) > MAX_ROWS || characters > MAX_CHARACTERS)
          throw new UserError(`${name} is past the limit of ${MAX_ROWS} rows or 100 MB. Measure on a sample of it.`);
      }
      if (rows.length === 0) throw new UserError(`${name} has no rows.`);
      return startJob(ctx.services.db, 'measure', `${grading.grader} on ${name}`, { ...grading, rows, warnings });
    }),
});
