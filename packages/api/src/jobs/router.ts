import { type Queries, unpack } from '@sparring/db';
import type { JobKind, JobResult, JobStatus } from '@sparring/engine';
import { z } from 'zod';
import { notFound } from '../errors';
import { byId, id } from '../fields';
import { researcher, router, viewer } from '../request/trpc';

const SUMMARY = {
  id: true,
  title: true,
  runId: true,
  status: true,
  done: true,
  total: true,
  error: true,
  createdAt: true,
} as const;

function reader<Kind extends JobKind>(kind: Kind) {
  return viewer.input(byId).query(async ({ ctx, input }) => {
    const job = await ctx.services.db.prisma.job.findFirst({
      where: { id: input.id, kind },
      select: { ...SUMMARY, result: true },
    });
    if (!job) throw notFound(`job "${input.id}"`);
    return { ...job, status: job.status as JobStatus, result: job.result && unpack<JobResult<Kind>>(job.result) };
  });
}

async function listJobs(queries: Queries, where: { kind: JobKind; runId?: string }) {
  const jobs = await queries.job.findMany({ where, select: SUMMARY, orderBy: { createdAt: 'desc' }, take: 50 });
  return jobs.map((job) => ({ ...job, status: job.status as JobStatus }));
}

export const jobsRouter = router({
  preflight: reader('preflight'),
  rescore: reader('rescore'),
  measure: reader('measure'),

  list: viewer
    .input(z.object({ kind: z.enum(['preflight', 'rescore', 'measure']), runId: id.optional() }))
    .query(({ ctx, input }) => listJobs(ctx.services.db.prisma, input)),

  cancel: researcher.input(byId).mutation(async ({ ctx, input }) => {
    await ctx.services.db.prisma.job.updateMany({
      where: { id: input.id, status: { in: ['queued', 'running'] } },
      data: { status: 'cancelled' },
    });
  }),

  delete: researcher.input(byId).mutation(async ({ ctx, input }) => {
    await ctx.services.db.prisma.job.deleteMany({ where: input });
  }),
});
