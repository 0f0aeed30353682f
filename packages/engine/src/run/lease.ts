import { setMaxListeners } from 'node:events';
import { appendEvent, type Database, loadRun, Prisma, type Queries, type Run, topics } from '@sparring/db';

export class LeaseLost extends Error {
  constructor() {
    super('Another coordinator has taken over the run.');
  }
}

export class Interrupted extends Error {
  constructor(readonly request: 'pause' | 'cancel' | 'hand over') {
    super(`The run was asked to ${request}.`);
  }
}

/** Runs that want a coordinator and have none. Times are the database's, so hosts need not agree on the clock. */
const WANTS_COORDINATOR = Prisma.sql`(status IN ('queued', 'running') OR (status = 'paused' AND "retryAt" <= now())) AND ("leaseUntil" IS NULL OR "leaseUntil" < now())`;
const HAS_ROOM = Prisma.sql`(status = 'running' OR NOT EXISTS (
  SELECT FROM "Cluster" WHERE "Cluster".name = ANY ("Run".clusters)
    AND "maxRuns" <= (SELECT count(*) FROM "Run" AS other WHERE other.status = 'running' AND "Cluster".name = ANY (other.clusters))))`;
const ADMISSION_LOCK = 72707370;

export async function waitingRuns(queries: Queries): Promise<{ id: string; leaseToken: number }[]> {
  return queries.$queryRaw`SELECT id, "leaseToken" FROM "Run" WHERE ${WANTS_COORDINATOR} AND ${HAS_ROOM} ORDER BY "createdAt" LIMIT 20`;
}

/** The right to write to one run. */
export class Lease {
  private readonly interrupter = new AbortController();
  private readonly ender = new AbortController();
  /** Aborted with `Interrupted` or `LeaseLost`. */
  readonly signal = this.interrupter.signal;

  private constructor(
    private readonly db: Database,
    readonly run: Run,
    private readonly ms: number,
  ) {
    setMaxListeners(0, this.signal);
    void this.keepAlive();
  }

  static async acquire(db: Database, runId: string, ms: number): Promise<Lease | null> {
    const run = await db.prisma.$transaction(async (queries) => {
      // Admissions take turns, or two runs could both take a cluster's last place.
      await queries.$executeRaw`SELECT set_config('idle_in_transaction_session_timeout', ${String(ms)}, true), pg_advisory_xact_lock(${ADMISSION_LOCK})`;
      const taken = await queries.$executeRaw`UPDATE "Run"
        SET "leaseToken" = "leaseToken" + 1, "leaseUntil" = now() + ${ms} * interval '1 ms', status = 'running', "retryAt" = NULL, message = NULL, "startedAt" = coalesce("startedAt", now())
        WHERE id = ${runId} AND ${WANTS_COORDINATOR} AND ${HAS_ROOM}`;
      if (taken === 0) return null;
      await appendEvent(queries, runId, { type: 'status', status: 'running', message: null });
      return loadRun(queries, runId);
    });
    return run && new Lease(db, run, ms);
  }

  /** Throws `LeaseLost` unless the lease is still this coordinator's. */
  async renew(queries: Queries = this.db.prisma): Promise<void> {
    // The time-out ends the transaction of a coordinator that froze inside one, whose row lock would block its successor.
    const [row] = await queries.$queryRaw<
      { request: 'pause' | 'cancel' | null }[]
    >`UPDATE "Run" SET "leaseUntil" = now() + ${this.ms} * interval '1 ms'
      WHERE id = ${this.run.id} AND "leaseToken" = ${this.run.leaseToken}
      RETURNING request, set_config('idle_in_transaction_session_timeout', ${String(Math.max(this.ms, 10_000))}, true)`;
    if (!row) {
      this.interrupter.abort(new LeaseLost());
      throw new LeaseLost();
    }
    if (row.request) this.interrupter.abort(new Interrupted(row.request));
  }

  /** A transaction that commits only if the lease still holds. */
  fenced<T>(write: (queries: Queries) => Promise<T>): Promise<T> {
    return this.db.prisma.$transaction(async (queries) => {
      await this.renew(queries);
      return write(queries);
    });
  }

  private async keepAlive(): Promise<void> {
    const requests = this.db.wakeups.subscribe(topics.requests(this.run.id));
    while (!this.ender.signal.aborted) {
      // A database that is down may be back before the lease runs out.
      await this.renew().catch((error) => error instanceof LeaseLost && this.end());
      await requests.next(this.ms / 4, this.ender.signal);
    }
    requests.close();
  }

  /** Has the run stop as it does for a pause: between training calls, and with a checkpoint. */
  handOver(): void {
    this.interrupter.abort(new Interrupted('hand over'));
  }

  /** Stops renewing. */
  end(): void {
    this.ender.abort();
    this.interrupter.abort(new LeaseLost());
  }
}
