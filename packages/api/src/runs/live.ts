import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Database, loadPoints, type Point, type RunEventData, topics } from '@sparring/db';
import { type RunSummary, requireRun, runSummary } from './summary';

export interface RunUpdate {
  run: RunSummary;
  events: RunEventData[];
  points: Record<string, Point[]>;
}

const POLL_MS = 2000;

const waiting = new WeakMap<Database, Map<string, Promise<unknown>>>();

/** One notice wakes all of a run's streams, and they share one read. None joins a read that has begun, which may be stale. */
function together<T>(db: Database, key: string, read: () => Promise<T>): Promise<T> {
  const reads = waiting.get(db) ?? new Map<string, Promise<unknown>>();
  waiting.set(db, reads);
  const shared =
    reads.get(key) ??
    nextTurn().then(() => {
      reads.delete(key);
      return read();
    });
  reads.set(key, shared);
  return shared as Promise<T>;
}

async function changesOf(db: Database, runId: string, after: number, until: number): Promise<Omit<RunUpdate, 'run'>> {
  const rows = await db.prisma.runEvent.findMany({
    where: { runId, number: { gt: after, lte: until } },
    orderBy: { number: 'asc' },
  });
  const events = rows.map(({ data }) => data as RunEventData);
  const rounds = events.flatMap((event) => (event.type === 'round' ? [event.round] : []));
  return { events, points: rounds.length > 0 ? await loadPoints(db, runId, rounds) : {} };
}

/** Everything after event number `after`, then each change as it is committed. */
export async function* followRun(
  db: Database,
  runId: string,
  after: number,
  signal: AbortSignal,
): AsyncGenerator<RunUpdate> {
  const wakeups = db.wakeups.subscribe(topics.run(runId));
  let [seen, shown] = [after, ''];
  try {
    while (!signal.aborted) {
      const run = runSummary(await together(db, `run ${runId}`, () => requireRun(db.prisma, runId)));
      if (JSON.stringify(run) !== shown) {
        const key = `changes ${seen} ${run.lastEvent} ${runId}`;
        yield { run, ...(await together(db, key, () => changesOf(db, runId, seen, run.lastEvent))) };
        [seen, shown] = [run.lastEvent, JSON.stringify(run)];
      }
      await wakeups.next(POLL_MS, signal);
    }
  } finally {
    wakeups.close();
  }
}
