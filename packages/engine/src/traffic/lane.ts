import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@sparring/core';
import { type Database, newId, notify, type Subscription, storableText, topics } from '@sparring/db';
import { warner } from '../logging/log';
import { Gate } from './gate';
import { readLedger, writeLedger } from './ledger';
import { grantFor, totalOf } from './shares';
import { addCounts, addToTally, NO_COUNTS } from './tally';

const RENEW_MS = 1000;
/** While slots must move, each process pauses this long for every process there is, which caps the writes to a row. */
const PAUSE_MS = 25;
const IDLE_MS = 60_000;

/** One process's calls to one cluster. It leases a block of the cluster's slots, and renews it in the background. */
export class Lane {
  private readonly id = newId();
  private readonly gate = new Gate();
  private readonly closer = new AbortController();
  private readonly warn = warner('Cannot renew the share of a cluster');
  private unreported = { counts: NO_COUNTS, error: undefined as string | undefined };
  private usedAt = 0;
  /** Whether other processes hold shares too. */
  private shared = false;
  private wakeups: Subscription | undefined;
  private renewing: Promise<void> | undefined;

  constructor(
    private readonly db: Database,
    private readonly cluster: string,
    private readonly leaseMs: number,
  ) {}

  async through<T>(run: string, signal: AbortSignal | undefined, call: () => Promise<T>): Promise<T> {
    signal?.throwIfAborted();
    this.closer.signal.throwIfAborted();
    const asked = performance.now();
    this.usedAt = asked;
    const turn = this.gate.enter(run, signal);
    this.renewing ??= this.keepRenewing();
    if (turn) {
      if (this.shared) this.wakeups?.wake();
      await turn;
    }
    const started = performance.now();
    let errors = 0;
    try {
      return await call();
    } catch (error) {
      if (!signal?.aborted) {
        errors = 1;
        this.unreported.error = storableText(messageOf(error), 400);
      }
      throw error;
    } finally {
      const [seconds, waitSeconds] = [(performance.now() - started) / 1000, (started - asked) / 1000];
      this.unreported.counts = addCounts(this.unreported.counts, { calls: 1, errors, seconds, waitSeconds });
      this.gate.leave(run);
    }
  }

  private async keepRenewing(): Promise<void> {
    const { signal } = this.closer;
    const wakeups = this.db.wakeups.subscribe(topics.traffic(this.cluster));
    this.wakeups = wakeups;
    do {
      while (!signal.aborted && (!this.gate.idle || performance.now() - this.usedAt < IDLE_MS)) {
        const { contended, processes } = await this.renew().catch((error) => {
          this.warn(error);
          return { contended: true, processes: 10 };
        });
        await sleep(Math.min(RENEW_MS, PAUSE_MS * processes), undefined, { signal }).catch(() => {});
        if (!contended) await wakeups.next(Math.min(RENEW_MS, this.leaseMs / 4), signal);
      }
      await this.renew(true).catch(this.warn);
      // A call may have come while the share was being given back.
    } while (!signal.aborted && !this.gate.idle);
    wakeups.close();
    this.renewing = undefined;
  }

  private async renew(leaving = false): Promise<{ contended: boolean; processes: number }> {
    const { db, cluster, id, gate, leaseMs } = this;
    for (;;) {
      const asked = performance.now();
      const { concurrency, requestsPerMinute, version, shares, tally, now } = await readLedger(db, cluster);
      const { [id]: before, ...others } = shares;
      const runs = gate.demand;
      const { slots, rate, parts, contended } = grantFor(id, runs, others, concurrency, now);
      const perMs = requestsPerMinute ? (rate * requestsPerMinute) / 60_000 : Infinity;
      // Less holds before it is written, and more only after, so the row never says less than is in use.
      gate.restrict(leaving ? 0 : slots, perMs);
      const own = { slots: Math.max(slots, gate.active), rate, runs, until: now + leaseMs };
      const { counts, error } = this.unreported;
      this.unreported = { counts: NO_COUNTS, error: undefined };
      let written = false;
      try {
        written = await writeLedger(db, cluster, {
          version,
          shares: leaving ? others : { ...others, [id]: own },
          tally: addToTally(tally, counts, error, now),
        });
      } finally {
        const since = this.unreported;
        if (!written) this.unreported = { counts: addCounts(counts, since.counts), error: since.error ?? error };
      }
      if (!written) continue;
      if (!leaving) gate.allow({ slots, perMs, parts, until: asked + leaseMs });
      const processes = Object.keys(others).length + 1;
      this.shared = processes > 1;
      // The others renew once a second until they see that somebody waits.
      const beganWaiting = totalOf(runs, 'waiting') > 0 && totalOf(before?.runs ?? {}, 'waiting') === 0;
      if (this.shared && beganWaiting) await notify(db.prisma, topics.traffic(cluster));
      return { contended, processes };
    }
  }

  /** Gives the share back, so that others need not wait for it to lapse. */
  async close(): Promise<void> {
    this.closer.abort(new Error('Sparring is stopping.'));
    await this.renewing;
  }
}
