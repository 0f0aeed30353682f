import { setMaxListeners } from 'node:events';
import { messageOf, UserError } from '@sparring/core';
import { isDatabaseFault, Prisma, pack, type Queries, storableText, unpack } from '@sparring/db';
import { ClusterError } from '@sparring/models';
import { log } from '../logging/log';
import type { Services } from '../services';
import type { JobScope } from './job';

type Handlers = Record<string, (scope: JobScope, input: never) => Promise<unknown>>;

const UNCLAIMED = Prisma.sql`(status = 'queued' OR (status = 'running' AND "leaseUntil" < now()))`;
const HEARTBEAT_MS = 1000;
const MAX_ATTEMPTS = 3;

export function waitingJobs(queries: Queries): Promise<{ id: string; attempts: number }[]> {
  return queries.$queryRaw`SELECT id, attempts FROM "Job" WHERE ${UNCLAIMED} ORDER BY "createdAt" LIMIT 20`;
}

/** Works on a job unless another process does. Jobs are safe to repeat, so one whose worker died simply starts again. */
export async function holdJob(
  services: Services,
  id: string,
  leaseMs: number,
  shutdown: AbortSignal,
  handlers: Handlers,
): Promise<void> {
  const { prisma } = services.db;
  const leaseUntil = Prisma.sql`"leaseUntil" = now() + ${leaseMs} * interval '1 ms'`;
  const [job] = await prisma.$queryRaw<{ kind: string; input: Uint8Array; attempts: number }[]>`
    UPDATE "Job" SET status = 'running', attempts = attempts + 1, ${leaseUntil} WHERE id = ${id} AND ${UNCLAIMED} RETURNING kind, input, attempts`;
  if (!job) return;
  const mine = { id, status: 'running', attempts: job.attempts };
  const stopper = new AbortController();
  // Every open call listens for the abort.
  setMaxListeners(0, stopper.signal);
  const stop = () => stopper.abort();
  shutdown.addEventListener('abort', stop, { signal: stopper.signal });
  let counts = { done: 0, total: 0 };
  const beat = async () => {
    const held =
      await prisma.$executeRaw`UPDATE "Job" SET done = ${counts.done}, total = ${counts.total}, ${leaseUntil} WHERE id = ${id} AND status = 'running' AND attempts = ${job.attempts}`;
    if (held === 0) stop();
  };
  const timer = setInterval(() => beat().catch(() => {}), HEARTBEAT_MS);
  const scope: JobScope = {
    services,
    signal: stopper.signal,
    progress(done, total) {
      counts = { done, total };
    },
  };
  try {
    if (job.attempts > MAX_ATTEMPTS)
      throw new UserError('Its worker stopped each time that it was tried. Start it again.');
    const handler = handlers[job.kind];
    if (!handler) throw new UserError(`This worker does not know jobs of the kind "${job.kind}". Upgrade it.`);
    const result = await handler(scope, unpack<never>(job.input));
    await prisma.job.updateMany({ where: mine, data: { ...counts, status: 'done', result: pack(result) } });
  } catch (error) {
    if (stopper.signal.aborted || isDatabaseFault(error)) return;
    if (!(error instanceof UserError || error instanceof ClusterError))
      log.error({ job: id, err: error }, 'The job failed');
    await prisma.job.updateMany({
      where: mine,
      data: { status: 'failed', error: storableText(messageOf(error), 2000) },
    });
  } finally {
    clearInterval(timer);
    stop();
  }
}
