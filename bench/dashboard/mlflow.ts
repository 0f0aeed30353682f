import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { range } from '@sparring/core';
import { freePort } from '@sparring/db/embedded';
import { pythonEnv, run } from '../../infra/trainer/launcher/process';
import { peerPython } from '../python';
import { valueSql } from './metrics';

const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));

/** No calls to its vendor, and no background workers to compete with its own requests. */
const QUIET = { MLFLOW_DISABLE_TELEMETRY: 'true', DO_NOT_TRACK: 'true', MLFLOW_SERVER_ENABLE_JOB_EXECUTION: 'false' };
export const WORKERS = 2;

export interface Sampled {
  run: number;
  step: number;
  value: number;
}
/** About `points` of each run, asked for in so many requests at once. */
export type ReadCurves = (points: number, requests: number) => Promise<Sampled[]>;

interface Curves {
  metric: string;
  runs: number;
  steps: number;
}

/** Fills the database at `store` and serves it. */
export async function withMlflow<T>(
  store: string,
  folder: string,
  { metric, runs, steps }: Curves,
  use: (read: ReadCurves) => Promise<T>,
): Promise<T> {
  const python = await peerPython('mlflow', new URL('requirements.txt', import.meta.url));
  const filling = [
    here('fill_mlflow.py'),
    store,
    join(folder, 'artifacts'),
    metric,
    `${runs}`,
    `${steps}`,
    valueSql(steps),
  ];
  const ids: string[] = JSON.parse(await run(python, filling, { purpose: 'fill MLflow', env: QUIET }));
  const port = await freePort();
  const flags = ['--backend-store-uri', store, '--host', '127.0.0.1', '--port', `${port}`, '--workers', `${WORKERS}`];
  // In a group of its own, so that its workers end with it.
  const server = spawn(python, ['-m', 'mlflow', 'server', ...flags], {
    cwd: folder,
    env: pythonEnv(QUIET),
    detached: true,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(server, 'close');
  let log = '';
  server.stderr.on('data', (chunk) => {
    log += chunk;
  });

  // The route that MLflow's own charts use, and its only one that downsamples.
  async function readSome(own: string[], points: number): Promise<Sampled[]> {
    const query = new URLSearchParams([
      ...own.map((id): [string, string] => ['run_ids', id]),
      ['metric_key', metric],
      ['max_results', `${points}`],
    ]);
    const reply = await fetch(
      `http://127.0.0.1:${port}/ajax-api/2.0/mlflow/metrics/get-history-bulk-interval?${query}`,
    );
    if (!reply.ok) throw new Error(`MLflow answered ${reply.status}: ${await reply.text()}`);
    const { metrics } = (await reply.json()) as { metrics: { run_id: string; step: number; value: number }[] };
    const numbers = new Map(ids.map((id, number) => [id, number]));
    return metrics.map(({ run_id, step, value }) => ({ run: numbers.get(run_id) ?? -1, step: Number(step), value }));
  }
  try {
    for (
      const deadline = Date.now() + 300_000;
      log.split('Application startup complete').length <= WORKERS;
      await sleep(250)
    )
      if (server.exitCode !== null || Date.now() > deadline) throw new Error(`MLflow did not start:\n${log}`);
    return await use(async (points, requests) => {
      const shares = range(requests).map((share) => ids.filter((_, i) => i % requests === share));
      return (await Promise.all(shares.map((own) => readSome(own, points)))).flat();
    });
  } finally {
    if (server.pid && server.exitCode === null) process.kill(-server.pid, 'SIGTERM');
    await exited;
  }
}
