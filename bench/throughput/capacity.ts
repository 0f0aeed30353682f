// What a cluster of many GPUs costs a worker and Postgres. It has figures to size a deployment by, and no goal.
import { readdirSync, readFileSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { isActive, type RunStatus, range, sum } from '@sparring/core';
import type { BenchResult } from '../result';
import { note } from '../timing';
import { withCluster } from './cluster';
import { type Stack, withStack } from './stack';
import { criticalPath, REALISTIC, type Workload } from './workload';

/** No run ends during a measurement, so all of it is at full load. */
const ENDLESS = 1000;
/** What one run of the workload keeps busy. */
const GPUS_PER_RUN = 16;
const TICKS_A_SECOND = 100;
const MEGABYTE = 2 ** 20;

/** The fields of /proc/PID/stat that follow the name. None if the process has ended meanwhile. */
function statusOf(pid: string): number[] {
  try {
    const line = readFileSync(`/proc/${pid}/stat`, 'utf8');
    return line
      .slice(line.lastIndexOf(')') + 2)
      .split(' ')
      .map(Number);
  } catch {
    return [];
  }
}

/** Processor seconds of a process and its children, live or ended. */
function familySeconds(pid: number): number {
  const family = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((name) => ({ own: Number(name), status: statusOf(name) }))
    .filter(({ own, status }) => own === pid || status[1] === pid);
  return sum(family.flatMap(({ status }) => status.slice(11, 15))) / TICKS_A_SECOND;
}

async function usage({ services, postgresPid }: Stack) {
  const { user, system } = process.cpuUsage();
  const { rows } = await services.db.pool.query(
    "SELECT (pg_current_wal_lsn() - '0/0')::float8 AS wal, pg_database_size(current_database())::float8 AS size",
  );
  return {
    'worker seconds': (user + system) / 1e6,
    'of those, its one thread': performance.eventLoopUtilization().active / 1000,
    'Postgres seconds': familySeconds(postgresPid),
    'MB of write-ahead log': rows[0].wal / MEGABYTE,
    'MB on disk': rows[0].size / MEGABYTE,
  };
}

/** Waits until the runs' steps are as wanted, and gives their total. */
async function stepsWhen({ services }: Stack, wanted: (steps: number[]) => boolean): Promise<number> {
  for (;;) {
    const runs = await services.db.prisma.run.findMany({ select: { step: true, status: true, message: true } });
    const stopped = runs.find(({ status }) => !isActive(status as RunStatus));
    if (stopped) throw new Error(`A run is ${stopped.status}: ${stopped.message}`);
    const steps = runs.map(({ step }) => step);
    if (wanted(steps)) return sum(steps);
    await sleep(250);
  }
}

function simulate(gpus: number, workload: Workload): Promise<void> {
  const [runs, path] = [gpus / GPUS_PER_RUN, criticalPath(workload)];
  return withCluster(workload, (cluster) =>
    withStack(cluster, async (stack) => {
      // Spread over a step, as runs of different people would be.
      await Promise.all(
        range(runs).map((seed) => sleep((1000 * path * seed) / runs).then(() => stack.launch(ENDLESS, { seed }))),
      );
      const first = await stepsWhen(stack, (steps) => sum(steps) > 0);
      const before = await usage(stack);
      const last = await stepsWhen(stack, (steps) => Math.min(...steps) >= 2);
      const after = await usage(stack);
      const costs = Object.entries(after).map(([name, value]) => [
        name,
        (value - before[name as keyof typeof before]) / (last - first),
      ]);
      const title = `${gpus} GPUs on one worker, replies of ${workload.tokens} tokens`;
      note(title, {
        'step over the critical path': cluster.stepSeconds() / path,
        'peak MB of the simulations so far': process.resourceUsage().maxRSS / 1024,
      });
      note('For each step of a run', Object.fromEntries(costs));
    }),
  );
}

export async function run(): Promise<BenchResult[]> {
  if (process.platform !== 'linux')
    throw new Error('This benchmark reads processor times from /proc. Run it on Linux.');
  await simulate(64, REALISTIC);
  await simulate(128, REALISTIC);
  // One machine cannot hold the tokens of this cluster, but it can hold its runs, episodes and requests.
  await simulate(1024, { ...REALISTIC, tokens: 20 });
  return [];
}
