import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { AppRouter } from '@sparring/api';
import { clamp, LOCAL_CLUSTER, type RunStatus } from '@sparring/core';
import { freePort } from '@sparring/db/embedded';
import { createTRPCClient, httpLink } from '@trpc/client';
import { startTestPlatform, TEST_SECRET, until } from '../support/platform';
import { startTestRedis } from '../support/redis';
import { answerSums } from '../support/sums';
import type { Scripts } from './bundle';
import { type Process, startProcess } from './processes';

export const BACKENDS = ['postgres', 'redis'] as const;
export type BackendName = (typeof BACKENDS)[number];

export interface LabOptions {
  backend: BackendName;
  scripts: Scripts;
  /** By default it grows with the time that a process takes to start, or on a busy machine it would lapse all the time. */
  leaseMs?: number;
  unfenced?: boolean;
  /** Gets the logs of all processes. */
  logFile?: string;
}

interface Standing {
  status: RunStatus;
  message: string | null;
  leaseToken: number;
  round: number;
  /** It will not go on by itself. */
  over: boolean;
}
const STANDING = `SELECT status, message, "leaseToken", coalesce((progress ->> 'round')::int, 0) AS round,
  status NOT IN ('queued', 'running') AND "retryAt" IS NULL AS over FROM "Run" WHERE id = $1`;

/** So that a signal lands while episodes are in play. */
const REPLY_MS = 10;

/** Two workers, a web server, a trainer, Postgres and perhaps Redis, each a process that can be ended and replaced. */
export async function startLab({ backend, scripts, leaseMs: givenLeaseMs, unfenced, logFile }: LabOptions) {
  const platform = await startTestPlatform({
    worker: false,
    script: { reply: (request) => sleep(REPLY_MS).then(() => answerSums(request)) },
  });
  const redis = backend === 'redis' ? await startTestRedis() : undefined;
  const [webPort, trainerPort] = [await freePort(), await freePort()];
  const services = { databaseUrl: platform.postgres.url, secret: TEST_SECRET, patienceMs: 1000 };
  const all: Process[] = [];
  let coordinatorPid: number | undefined;

  function start(script: string, options: object): Process {
    const started = startProcess(script, options, (line, pid) => {
      if (line.includes('"Took the run"')) coordinatorPid = pid;
      if (logFile) appendFileSync(logFile, `${line}\n`);
    });
    all.push(started);
    return started;
  }
  const startWorker = () =>
    start(scripts.worker, {
      services: { ...services, shareMs: leaseMs },
      unfenced,
      worker: { redisUrl: redis?.url, concurrency: 2, leaseMs, retryMs: 500 },
    });
  const startWeb = () =>
    start(scripts.web, { services, port: webPort, uploadsDir: join(platform.postgres.folder, 'web') });
  const startTrainer = () =>
    start(scripts.trainer, { port: trainerPort, target: Number(new URL(platform.server.url).port) });

  // Fewer slots than the workers could fill, so that a dead worker's share has to come back.
  await platform.db.prisma.cluster.update({
    where: { name: LOCAL_CLUSTER },
    data: { url: `http://127.0.0.1:${trainerPort}`, concurrency: 3 },
  });
  const began = performance.now();
  let [web, trainer] = [startWeb(), startTrainer()];
  // A failure shows in `ready`, once there is a lab to stop.
  await web.ready.catch(() => {});
  const leaseMs = givenLeaseMs ?? Math.round(clamp((performance.now() - began) / 2, 2000, 20_000));
  const workers = [startWorker(), startWorker()];
  const webUrl = `http://127.0.0.1:${webPort}`;

  return {
    platform,
    redis,
    webUrl,
    api: createTRPCClient<AppRouter>({ links: [httpLink({ url: `${webUrl}/api/trpc`, headers: platform.headers })] }),
    /** Waits longer with a longer lease, which is the sign of a slow machine. */
    until: <T>(read: () => T | Promise<T>, what: string) => until(read, what, 100 * leaseMs),
    async standing(runId: string): Promise<Standing> {
      return (await platform.db.pool.query(STANDING, [runId])).rows[0];
    },
    ready: () => Promise.all([...workers, web, trainer].map(({ ready }) => ready)),
    /** The worker that took a run last, and the other one. */
    roles() {
      const coordinator = workers.find(({ pid }) => pid === coordinatorPid) ?? (workers[0] as Process);
      return { coordinator, bystander: workers.find((worker) => worker !== coordinator) as Process };
    },
    async replaceWorker(worker: Process, signal: 'SIGKILL' | 'SIGTERM') {
      const code = await worker.end(signal);
      workers[workers.indexOf(worker)] = startWorker();
      return code;
    },
    async replaceWeb() {
      await web.end();
      web = startWeb();
      await web.ready;
    },
    /** It comes back with its checkpoints, and without its sessions, models, snapshots and results. */
    async replaceTrainer(meanwhile?: () => Promise<unknown>) {
      await trainer.end();
      await meanwhile?.();
      platform.server.restart();
      trainer = startTrainer();
    },
    crashed: () => all.filter(({ crashed }) => crashed).map(({ pid }) => pid),
    async stop() {
      await Promise.all(all.map((each) => each.end()));
      await Promise.all([redis?.stop(), platform.stop()]);
    },
  };
}
export type Lab = Awaited<ReturnType<typeof startLab>>;
