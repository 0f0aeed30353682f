import { setMaxListeners } from 'node:events';
import { deriveSeed, type EpisodeEvent, gameOf, messageOf, type ScoredEpisode } from '@sparring/core';
import {
  type EpisodeKey,
  isDatabaseFault,
  loadRun,
  loadState,
  notify,
  saveEpisode,
  storableText,
  topics,
  unpack,
} from '@sparring/db';
import { ClusterError } from '@sparring/models';
import { remember } from '../clusters/pool';
import { metOutage, OUTAGE_MARK } from '../context/outage';
import { playEpisode } from '../context/play';
import type { Setup } from '../models/setup';
import type { WeightsByModel } from '../models/weights';
import { Runtime } from '../runtime/runtime';
import { type Services, specOf } from '../services';

export interface EpisodeJob extends EpisodeKey {
  leaseToken: number;
  /** The round's. */
  seed: number;
  weights: WeightsByModel;
  /** The name of the evaluation, where the round is one. */
  evaluation?: string | null;
}

export const episodeId = ({ runId, leaseToken, round, index }: EpisodeJob) =>
  `${runId}-${leaseToken}-${round}-${index}`;

export interface EpisodeQueue {
  /** The queue may lose jobs, so whatever is pending must be added again this often. */
  readonly reofferMs: number;
  add(jobs: EpisodeJob[]): Promise<void>;
}

interface OpenRun {
  runId: string;
  leaseToken: number;
  runtime: Runtime;
  /** The method's state, for the round being played. */
  states: Map<string, Promise<unknown>>;
}

/** A fault of the cluster is the coordinator's to handle; any other error is this episode's alone. */
function failureOf(error: unknown, events: readonly EpisodeEvent[]): { status: string; error: string } {
  if (error instanceof ClusterError && error.kind !== 'context_length' && error.kind !== 'rejected') {
    return { status: 'interrupted', error: JSON.stringify({ kind: error.kind, message: error.message }) };
  }
  const mark = metOutage(events) ? OUTAGE_MARK : '';
  return { status: 'failed', error: storableText(mark + messageOf(error), 2000) };
}

// Plain SQL, since no episode of a step can start until all those before it have asked this.
const WANTED = `SELECT body FROM "Episode" WHERE "runId" = $1 AND round = $2 AND index = $3 AND status = 'pending'
  AND EXISTS (SELECT FROM "Run" WHERE id = $1 AND "leaseToken" = $4)`;

/** Plays episode jobs. A job may arrive twice, or late: it then finds its episode no longer pending, and does nothing. */
export class EpisodePlayer {
  private readonly runs = new Map<string, Promise<OpenRun>>();
  private readonly playing = new Map<EpisodeJob, AbortController>();
  private readonly taken = new Map<string, Promise<void>>();
  private stopped = false;
  /** Episodes played to their end. */
  played = 0;

  constructor(private readonly services: Services) {}

  get inPlay(): string[] {
    return [...this.taken.keys()];
  }

  async idle(): Promise<void> {
    await Promise.allSettled(this.taken.values());
  }

  private open({ runId, leaseToken }: EpisodeJob): Promise<OpenRun> {
    return remember(this.runs, `${runId}/${leaseToken}`, async () => {
      const run = await loadRun(this.services.db.prisma, runId);
      const { spec, method } = specOf(this.services, run);
      return {
        runId,
        leaseToken,
        runtime: new Runtime(this.services, method, spec, run.setup as unknown as Setup, runId),
        states: new Map(),
      };
    });
  }

  /** A job whose lock has lapsed may come back to the worker that is still playing it, and then joins that play. */
  play(job: EpisodeJob): Promise<void> {
    const id = episodeId(job);
    const play = this.taken.get(id) ?? this.playOnce(job).finally(() => this.taken.delete(id));
    this.taken.set(id, play);
    return play;
  }

  private async playOnce(job: EpisodeJob): Promise<void> {
    const { db } = this.services;
    const { runId, round, index, leaseToken, weights } = job;
    const wanted = { runId, round, index, status: 'pending', inRound: { run: { leaseToken } } };
    const [row] = (await db.pool.query<{ body: Buffer }>(WANTED, [runId, round, index, leaseToken])).rows;
    if (!row) return;
    const { runtime, states } = await this.open(job);
    if (!states.has(String(round))) states.clear();
    const state = await remember(states, String(round), () => loadState(db.prisma, runId, round));

    if (this.stopped) return;
    const stopper = new AbortController();
    setMaxListeners(0, stopper.signal);
    this.playing.set(job, stopper);
    const scope = {
      runtime,
      weights,
      evaluation: job.evaluation,
      seed: deriveSeed(job.seed, index),
      signal: stopper.signal,
    };
    const { problem } = unpack<ScoredEpisode>(row.body);
    let events: EpisodeEvent[] = [];
    try {
      const episode = await playEpisode(scope, state, problem, index, (ctx, recorded) => {
        events = recorded;
        return ctx;
      });
      await saveEpisode(db, job, episode, gameOf(runtime.method, problem.game).results?.(episode) ?? []);
      this.played++;
    } catch (error) {
      if (stopper.signal.aborted) return;
      // The episode stays pending, and is offered again.
      if (isDatabaseFault(error)) throw error;
      await db.prisma.episode.updateMany({ where: wanted, data: failureOf(error, events) });
      await notify(db.prisma, topics.episodes(runId));
    } finally {
      // Also ends the sibling calls of an episode that failed.
      stopper.abort();
      this.playing.delete(job);
    }
  }

  /** Stops episodes that nobody waits for any more, and closes the sessions of coordinators that are gone. */
  async prune(): Promise<void> {
    const { prisma } = this.services.db;
    const open = (await Promise.allSettled(this.runs.values())).flatMap((run) =>
      run.status === 'fulfilled' ? [run.value] : [],
    );
    for (const { runId, leaseToken, runtime } of open) {
      const jobs = [...this.playing].filter(([job]) => job.runId === runId && job.leaseToken === leaseToken);
      const current = (await prisma.run.count({ where: { id: runId, leaseToken } })) > 0;
      const rounds = [...new Set(jobs.map(([job]) => job.round))];
      const wanted =
        rounds.length > 0
          ? await prisma.episode.findMany({
              where: { runId, round: { in: rounds }, status: 'pending' },
              select: { round: true, index: true },
            })
          : [];
      for (const [job, stopper] of jobs) {
        if (!current || !wanted.some(({ round, index }) => round === job.round && index === job.index)) stopper.abort();
      }
      if (!current && this.runs.delete(`${runId}/${leaseToken}`)) void runtime.close();
    }
  }

  stopAll(): void {
    this.stopped = true;
    for (const stopper of this.playing.values()) stopper.abort();
  }
}
