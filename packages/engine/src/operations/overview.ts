import { sum } from '@sparring/core';
import type { Database } from '@sparring/db';
import { liveShares, type Shares, totalOf } from '../traffic/shares';
import { NO_TALLY, RECENT_MINUTES, recentCounts, type Tally } from '../traffic/tally';
import type { WorkerReport } from './heartbeat';

async function loadWorkers({ prisma }: Database, now: number) {
  const rows = await prisma.worker.findMany({ orderBy: [{ startedAt: 'asc' }, { id: 'asc' }] });
  return rows.map(({ report, liveUntil, ...worker }) => {
    const { episodes, runs, jobs, draining, queueReachable, ...figures } = report as unknown as WorkerReport;
    const live = liveUntil.getTime() > now;
    const working = queueReachable ? ('working' as const) : ('cut_off' as const);
    const count = (ids: string[]) => (live ? ids.length : 0);
    return {
      ...worker,
      ...figures,
      status: !live ? ('lost' as const) : draining ? ('draining' as const) : working,
      episodes: count(episodes),
      runs: count(runs),
      jobs: count(jobs),
    };
  });
}

/** Counted in our own tables, so it is the same on either backend, and right after Redis has lost its jobs. */
const QUEUES = `SELECT (extract(epoch FROM now()) * 1000)::float8 AS now,
  (SELECT count(*) FROM "Run" JOIN "Round" ON "Round"."runId" = id AND NOT done
    JOIN "Episode" ON "Episode"."runId" = id AND round = number
    WHERE "Run".status = 'running' AND "Episode".status = 'pending')::int AS "pendingEpisodes",
  (SELECT count(*) FROM "Job" WHERE status = 'queued')::int AS "waitingJobs",
  (SELECT count(*) FROM "Job" WHERE status = 'running')::int AS "activeJobs"`;

function loadRuns({ prisma }: Database) {
  return prisma.run.findMany({
    where: { OR: [{ status: { in: ['queued', 'running'] } }, { status: 'paused', retryAt: { not: null } }] },
    select: { id: true, name: true, status: true, message: true, clusters: true, leaseUntil: true },
    orderBy: { createdAt: 'asc' },
  });
}
type OpenRun = Awaited<ReturnType<typeof loadRuns>>[number];

/** A paused run counts against the cluster whose host its message names, and not against its healthy ones. */
function clustersOf({ status, message, clusters: own }: OpenRun, clusters: { name: string; url: string }[]): string[] {
  if (status !== 'paused') return own;
  const isNamed = (url: string) => URL.canParse(url) && message?.includes(`${new URL(url).host} `);
  const named = clusters.filter(({ name, url }) => own.includes(name) && isNamed(url));
  return named.length > 0 ? named.map(({ name }) => name) : own;
}

async function loadClusters({ prisma }: Database, openRuns: OpenRun[], now: number) {
  const clusters = await prisma.cluster.findMany({
    select: { name: true, url: true, concurrency: true, requestsPerMinute: true, maxRuns: true },
    orderBy: { name: 'asc' },
  });
  const loads = await prisma.clusterLoad.findMany();
  return clusters.map(({ url: _url, ...cluster }) => {
    const load = loads.find((each) => each.cluster === cluster.name);
    const shares = Object.values(liveShares((load?.shares ?? {}) as unknown as Shares, now));
    const tally = (load?.tally ?? NO_TALLY) as unknown as Tally;
    const runs = openRuns
      .filter((run) => clustersOf(run, clusters).includes(cluster.name))
      .map(({ id, name, status, message }) => ({
        id,
        name,
        status,
        message,
        active: sum(shares.map((share) => share.runs[id]?.active ?? 0)),
        waiting: sum(shares.map((share) => share.runs[id]?.waiting ?? 0)),
      }));
    return {
      ...cluster,
      active: sum(shares.map((share) => totalOf(share.runs, 'active'))),
      waiting: sum(shares.map((share) => totalOf(share.runs, 'waiting'))),
      total: tally.total,
      recent: recentCounts(tally, now),
      lastError: tally.lastError ? { message: tally.lastError.message, at: new Date(tally.lastError.at) } : null,
      runs,
    };
  });
}

/** Workers, queue depth and each cluster's load, as of the last second or so. */
export async function loadOverview(db: Database) {
  const { rows } =
    await db.pool.query<Record<'now' | 'pendingEpisodes' | 'waitingJobs' | 'activeJobs', number>>(QUEUES);
  const { now, pendingEpisodes, waitingJobs, activeJobs } = rows[0] as (typeof rows)[number];
  const [workers, runs] = await Promise.all([loadWorkers(db, now), loadRuns(db)]);
  const playing = Math.min(pendingEpisodes, sum(workers.map(({ episodes }) => episodes)));
  const coordinated = runs.filter(({ leaseUntil }) => leaseUntil && leaseUntil.getTime() > now).length;
  const paused = runs.filter(({ status }) => status === 'paused').length;
  return {
    workers,
    queues: {
      runs: { waiting: runs.length - coordinated - paused, active: coordinated },
      episodes: { waiting: pendingEpisodes - playing, active: playing },
      jobs: { waiting: waitingJobs, active: activeJobs },
    },
    clusters: await loadClusters(db, runs, now),
    recentMinutes: RECENT_MINUTES,
  };
}
export type Overview = Awaited<ReturnType<typeof loadOverview>>;
