import { type Database, newId, notify, pack, storableText, topics } from '@sparring/db';
import { holdJob } from '../jobs/lease';
import type { Services } from '../services';
import { buildIndex } from '../tools/retrieval/index-build';
import { measureGrader } from './measure';
import { preflight } from './preflight/preflight';
import { rescore } from './rescore/rescore';

export { waitingJobs } from '../jobs/lease';

const HANDLERS = { preflight, rescore, measure: measureGrader, index: buildIndex };
export type JobKind = keyof typeof HANDLERS;
export type JobInput<Kind extends JobKind> = Parameters<(typeof HANDLERS)[Kind]>[1];
export type JobResult<Kind extends JobKind> = Awaited<ReturnType<(typeof HANDLERS)[Kind]>>;
export type JobStatus = 'queued' | 'running' | 'done' | 'failed' | 'cancelled';

export async function startJob<Kind extends JobKind>(
  db: Database,
  kind: Kind,
  title: string,
  input: JobInput<Kind>,
  runId?: string,
): Promise<{ id: string }> {
  const job = await db.prisma.job.create({
    data: { id: newId(), kind, title: storableText(title, 500), runId, input: pack(input) },
    select: { id: true },
  });
  await notify(db.prisma, topics.schedule);
  return job;
}

export function runJob(services: Services, id: string, leaseMs: number, shutdown: AbortSignal): Promise<void> {
  return holdJob(services, id, leaseMs, shutdown, HANDLERS);
}
