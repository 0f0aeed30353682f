import { deriveSeed, type Metrics } from '@sparring/core';
import {
  appendEvent,
  asJson,
  notify,
  pack,
  type Queries,
  saveState,
  storableText,
  topics,
  updateRound,
  updateRun,
} from '@sparring/db';
import type { Cursors, DataSources } from '../data/sources';
import type { HealthMonitor } from '../health/monitor';
import type { EpisodeQueue } from '../queue/episode-job';
import type { Lease } from '../run/lease';
import { mainStep, type Progress, secondsLeft } from '../run/progress';
import type { Runtime } from '../runtime/runtime';
import type { Trainer } from '../training/trainer';
import { type Update, versionsAfter } from '../training/updates';
import { Stopwatch } from './stopwatch';

export interface Parts {
  runtime: Runtime;
  lease: Lease;
  trainer: Trainer;
  sources: DataSources;
  queue: EpisodeQueue;
  health: HealthMonitor;
}

export interface FinishedRound {
  step: number;
  metrics: Metrics;
  tokens: number;
  cursors?: Cursors;
  updates?: Update[];
  state?: unknown;
  /** The number of the next round, where some are skipped. */
  nextRound?: number;
  /** More to store in the same transaction. */
  write?(queries: Queries): Promise<void>;
}

/** One coordinator's view of its run. It changes only by commits, so it always equals what is stored. */
export class Coordination {
  readonly runId: string;
  tokens: number;
  seconds: number;
  readonly stopwatch = new Stopwatch();
  private lastCommit = performance.now();
  /** Updates that their round holds already. */
  private readonly storedEarly = new WeakSet<Update[]>();

  constructor(
    readonly parts: Parts,
    public progress: Progress,
    public state: unknown,
  ) {
    ({ id: this.runId, tokens: this.tokens, seconds: this.seconds } = parts.lease.run);
  }

  /** Seconds since the last commit. */
  get elapsed(): number {
    return (performance.now() - this.lastCommit) / 1000;
  }

  seed(...labels: (string | number)[]): number {
    return deriveSeed(this.parts.runtime.spec.seed, ...labels);
  }

  report = async (activity: string): Promise<void> => {
    const { prisma } = this.parts.runtime.services.db;
    await prisma.run.updateMany({
      where: { id: this.runId, leaseToken: this.parts.lease.run.leaseToken },
      data: { activity },
    });
    await notify(prisma, topics.run(this.runId));
  };

  async commit(progress: Progress, write?: (queries: Queries) => Promise<void>, tokens = this.tokens): Promise<void> {
    const seconds = this.seconds + this.elapsed;
    this.lastCommit = performance.now();
    const data = {
      progress: asJson(progress),
      step: mainStep(progress),
      tokens,
      seconds,
      secondsLeft: secondsLeft(this.parts.runtime.spec, progress),
    };
    await this.parts.lease.fenced(async (queries) => {
      await updateRun(queries, this.runId, data);
      await write?.(queries);
    });
    Object.assign(this, { progress, tokens, seconds });
  }

  /** Spares the commit its largest write. A replay reads only rounds that are done, so until then these count for nothing. */
  async storeUpdates(updates: Update[]): Promise<void> {
    if (updates.length === 0) return;
    const key = { runId: this.runId, round: this.progress.round };
    const data = { updates: pack(updates) };
    await this.parts.lease.fenced((queries) => updateRound(queries, key, data));
    this.storedEarly.add(updates);
  }

  /** Stores a round's updates, metrics and state with the progress past it: all of it counts, or none. */
  async commitRound(
    progress: Progress,
    { step, metrics, updates = [], write, ...finished }: FinishedRound,
  ): Promise<void> {
    const { runId } = this;
    const { round } = this.progress;
    const totals = { tokens: this.tokens + finished.tokens, seconds: this.seconds + this.elapsed };
    // Through JSON, so that this coordinator goes on with the very state that a successor would load.
    const stateText = finished.state === undefined ? undefined : JSON.stringify(finished.state);
    const changed = stateText !== undefined && stateText !== JSON.stringify(this.state);
    const state = changed ? JSON.parse(stateText) : this.state;
    const unstored = this.storedEarly.has(updates) ? {} : { updates: updates.length > 0 ? pack(updates) : null };
    const points = Object.entries(metrics).flatMap(([name, value]) =>
      value !== null && Number.isFinite(value) ? [{ runId, round, step, name: storableText(name, 200), value }] : [],
    );
    const versions = versionsAfter(progress.versions, updates);

    const store = async (queries: Queries) => {
      await updateRound(queries, { runId, round }, { done: true, ...unstored, ...totals });
      await queries.metric.createMany({ data: points });
      await updateRun(queries, runId, { attempts: 0 });
      if (changed) await saveState(queries, runId, round + 1, state);
      await write?.(queries);
      await this.parts.health.observe(queries, points);
      await appendEvent(queries, runId, { type: 'round', round });
    };
    await this.commit({ ...progress, versions, round: finished.nextRound ?? round + 1 }, store, totals.tokens);
    this.state = state;
  }
}
