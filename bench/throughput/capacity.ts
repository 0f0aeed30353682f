import { execFileSync } from 'node:child_process';
import { range, sum } from '@sparring/core';
import type { BenchResult } from '../result';
import { withCluster } from './cluster';
import { type Stack, withStack } from './stack';
import { criticalPath, REALISTIC, tokensPerStep } from './workload';

const STEPS = 3;
/** What one run of the workload keeps busy. */
const GPUS_PER_RUN = 16;

/** Processor seconds of Postgres's live processes. Its pooled connections outlast the measurement. */
function postgresSeconds(pid: number): number {
  const rows = execFileSync('ps', ['-A', '-o', 'ppid=,time='], { encoding: 'utf8' }).trim().split('\n');
  const own = rows.map((row) => row.trim().split(/\s+/)).filter(([parent]) => Number(parent) === pid);
  return sum(own.map(([, time = '']) => time.split(':').reduce((total, part) => total * 60 + Number(part), 0)));
}

async function usage({ services, postgresPid }: Stack) {
  const { user, system } = process.cpuUsage();
  const { rows } = await services.db.pool.query("SELECT (pg_current_wal_lsn() - '0/0')::float8 AS wal");
  return {
    workerSeconds: (user + system) / 1e6,
    postgresSeconds: postgresSeconds(postgresPid),
    walMegabytes: rows[0].wal / 2 ** 20,
  };
}

function simulate(gpus: number): Promise<BenchResult> {
  const runs = gpus / GPUS_PER_RUN;
  return withCluster(REALISTIC, (cluster) =>
    withStack(cluster, async (stack) => {
      const before = await usage(stack);
      await Promise.all(range(runs).map((seed) => stack.train(STEPS, { seed })));
      const after = await usage(stack);
      const millions = (runs * STEPS * tokensPerStep(REALISTIC)) / 1e6;
      const names = Object.keys(after) as (keyof typeof after)[];
      console.error(
        `${gpus} GPUs, for a million tokens:`,
        Object.fromEntries(names.map((name) => [name, (after[name] - before[name]) / millions])),
      );
      const value = cluster.stepSeconds() / criticalPath(REALISTIC);
      return {
        name: `Step time over the critical path, ${gpus} GPUs on one worker`,
        value,
        goal: 'none: it sizes a deployment',
        met: true,
      };
    }),
  );
}

export async function run(): Promise<BenchResult[]> {
  return [await simulate(64), await simulate(256)];
}
