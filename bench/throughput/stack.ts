import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isActive, type RunStatus, range, withChanges } from '@sparring/core';
import { questionKey } from '@sparring/data';
import { migrate, storeDataset } from '@sparring/db';
import { startPostgres } from '@sparring/db/embedded';
import { launchRun, openServices, type Services } from '@sparring/engine';
import { builtInMethods } from '@sparring/methods';
import { startWorker } from '@sparring/worker';
import type { Cluster } from './cluster';

const CONCURRENCY = 8192;

export const questionOf = (index: number) =>
  `Problem ${index}. ${'A shop sells pens in boxes of twelve, and a school orders some for each class. '.repeat(5)}Is the order complete?`;

export interface Stack {
  services: Services;
  postgresPid: number;
  launch(steps: number, changes?: Record<string, unknown>): Promise<string>;
  /** Runs GRPO on the cluster's workload to its end. `onStep` hears of its progress. */
  train(steps: number, changes?: Record<string, unknown>, onStep?: (step: number) => void): Promise<string>;
}

/** What `npm start` runs, less the pages: a durable Postgres, its queue and one worker. */
export async function withStack<T>({ url, workload }: Cluster, use: (stack: Stack) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'sparring-bench-'));
  const postgres = await startPostgres({ folder: join(folder, 'postgres'), password: 'bench' });
  await migrate(postgres.url);
  const services = openServices({
    databaseUrl: postgres.url,
    secret: 'a secret for benchmarks alone, of no use',
    methods: builtInMethods,
  });
  const { db } = services;
  await db.prisma.cluster.create({
    data: { name: 'local', kind: 'tinker', url, concurrency: CONCURRENCY, maxRuns: 100 },
  });
  const rows = range(2000).map((index) => ({ question: questionOf(index), answers: ['1'] }));
  const dataset = await storeDataset(db, {
    name: 'bench',
    kind: 'tasks',
    rows,
    format: 'bench',
    mapping: {},
    warnings: [],
    questionKey,
  });
  const worker = await startWorker(services, { concurrency: CONCURRENCY });

  const launch: Stack['launch'] = async (steps, changes = {}) => {
    const spec = {
      method: 'grpo',
      models: { policy: { template: 'chatml' } },
      data: { train: { dataset: dataset.id } },
      config: { groupSize: workload.samples, maxTokens: workload.tokens, grader: 'exact', advantage: 'mean' },
      prompts: { answer: '{{question}}' },
      training: { steps, batchSize: workload.problems, loss: { kind: 'importance_sampling', kl: 0 } },
    };
    return (await launchRun(services, withChanges(spec, changes))).id;
  };
  const train: Stack['train'] = async (steps, changes, onStep) => {
    const id = await launch(steps, changes);
    for (;;) {
      await sleep(250);
      const { status, message, step } = await db.prisma.run.findUniqueOrThrow({
        where: { id },
        select: { status: true, message: true, step: true },
      });
      onStep?.(step);
      if (status === 'completed') return id;
      if (!isActive(status as RunStatus)) throw new Error(`The run is ${status}: ${message}`);
    }
  };
  try {
    return await use({ services, launch, train, postgresPid: postgres.pid });
  } finally {
    await worker.stop();
    await services.close();
    await postgres.stop();
    await rm(folder, { recursive: true, force: true });
  }
}
