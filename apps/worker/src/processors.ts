import {
  type Backend,
  coordinate,
  type EpisodeJob,
  EpisodePlayer,
  Offers,
  openQueue,
  runJob,
  type Services,
} from '@sparring/engine';
import type { Stopping } from './stopping';

const MAX_RUNS = 64;
const MAX_JOBS = 4;

export interface ProcessorOptions {
  concurrency: number;
  leaseMs: number;
  retryMs: number;
}

/** Opens the three queues, and keeps track of what this worker has in hand. */
export async function startProcessors(
  services: Services,
  backend: Backend,
  { concurrency, leaseMs, retryMs }: ProcessorOptions,
  { draining, overdue, shutdown }: Stopping,
) {
  const inHand = { runs: new Map<Promise<void>, string>(), jobs: new Map<Promise<void>, string>() };
  async function take(held: Map<Promise<void>, string>, id: string, start: () => Promise<void>) {
    if (draining.aborted) return 'again';
    const work = start();
    held.set(work, id);
    await work.finally(() => held.delete(work));
    return undefined;
  }

  const player = new EpisodePlayer(services);
  const episodes = await openQueue<EpisodeJob>(backend, {
    name: 'episodes',
    concurrency,
    // Longer than a lease: a busy worker that renews late would have its episodes sampled twice.
    lockMs: 3 * leaseMs,
    async process(job) {
      if (draining.aborted) return 'again';
      await player.play(job);
      // Unless it ended just in time, it was cut off.
      return shutdown.aborted ? 'again' : undefined;
    },
  });
  const runs = await openQueue<{ runId: string }>(backend, {
    name: 'runs',
    concurrency: MAX_RUNS,
    lockMs: leaseMs,
    process: ({ runId }) =>
      take(inHand.runs, runId, () => {
        const queue = new Offers(services.db, episodes, runId, 0.75 * leaseMs);
        const drain = { signal: draining, episodesEnded: () => queue.withdraw(overdue) };
        return coordinate(services, runId, { queue, leaseMs, retryMs, drain, shutdown });
      }),
  });
  const jobs = await openQueue<{ id: string }>(backend, {
    name: 'jobs',
    concurrency: MAX_JOBS,
    lockMs: leaseMs,
    process: ({ id }) => take(inHand.jobs, id, () => runJob(services, id, leaseMs, shutdown)),
  });
  const queues = [runs, jobs, episodes];

  return {
    player,
    runs,
    jobs,
    report: () => ({
      episodes: player.inPlay,
      played: player.played,
      runs: [...inHand.runs.values()],
      jobs: [...inHand.jobs.values()],
    }),
    /** Takes nothing new, and resolves once all that is in hand has ended. It needs no answer from the queue. */
    async finish() {
      for (const queue of queues) void queue.stopTaking();
      await Promise.allSettled([...inHand.runs.keys(), ...inHand.jobs.keys(), player.idle()]);
    },
    close: () => Promise.all(queues.map((queue) => queue.close())),
  };
}
