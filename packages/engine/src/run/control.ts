import { isActive, UserError } from '@sparring/core';
import { type Database, type LockedRun, lockRun, notify, type Queries, topics, updateRun } from '@sparring/db';
import { setStatus } from './status';

function withRun(
  db: Database,
  runId: string,
  change: (queries: Queries, run: LockedRun) => Promise<void>,
): Promise<void> {
  return db.prisma.$transaction(async (queries) => change(queries, await lockRun(queries, runId)));
}

/** A live coordinator is asked, so that it can finish its training calls and save a checkpoint first. */
export function interruptRun(db: Database, runId: string, request: 'pause' | 'cancel'): Promise<void> {
  return withRun(db, runId, async (queries, { status, coordinated }) => {
    if (!isActive(status) && status !== 'paused') throw new UserError(`Cannot ${request} a run that is ${status}.`);
    if (!coordinated) return setStatus(queries, runId, { status: request === 'pause' ? 'paused' : 'cancelled' });
    await updateRun(queries, runId, { request });
    await notify(queries, topics.requests(runId));
    await notify(queries, topics.run(runId));
  });
}

/** Episodes that failed on our side are played again, unless `acceptFailures` lets the step go on without them. */
export function resumeRun(db: Database, runId: string, acceptFailures = false): Promise<void> {
  return withRun(db, runId, async (queries, { status, progress }) => {
    if (status !== 'paused' && status !== 'failed')
      throw new UserError(`Cannot resume a run that is ${status}. Fork it from a checkpoint to train on.`);
    await setStatus(queries, runId, {
      status: 'queued',
      attempts: 0,
      acceptedRound: acceptFailures ? progress?.round : undefined,
    });
  });
}
