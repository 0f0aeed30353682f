import { setTimeout as sleep } from 'node:timers/promises';
import { range, STATUSES } from '@sparring/core';
import { appendEvent, type Database } from '@sparring/db';
import type { BenchResult } from '../result';
import { atMost, note, percentile } from '../timing';
import { probe, screenshots, withPage } from './browser';
import { addMetrics } from './metrics';
import { addRun, type Site, scaled, withDatabase, withSite } from './site';

const [TABS, STEPS, STEP_MS] = [50, Math.max(5, scaled(40)), 1000];
/** The steps that a run has taken already. */
const HISTORIES = [10_000, 20];
const under = (prefix: string, names: readonly string[]) => names.map((name) => `${prefix}/${name}`);
/** Those of a GRPO run. */
const NAMES = [
  ...under('policy', ['reward', 'valid', 'length', 'advantage', 'zero_variance', 'trained_tokens']),
  ...under('policy/status', STATUSES),
  ...under('train', ['loss', 'entropy', 'grad_norm', 'learning_rate', 'updates', 'sampler_kl', 'clipped']),
  ...under('time/spent', ['sampling', 'scoring', 'training', 'storing', 'syncing', 'evaluating', 'checkpointing']),
  ...under('time', ['step', 'sampling', 'training']),
  ...under('episodes', ['count', 'failed']),
];

/** What a tab holds open, without the tab. `onStep` hears of each new point once it is parsed. */
async function listen({ url, cookie }: Site, id: string, signal: AbortSignal, onStep: (step: number) => void) {
  const input = encodeURIComponent(JSON.stringify({ id }));
  const { body } = await fetch(`${url}/api/trpc/runs.live?input=${input}`, { headers: { cookie }, signal });
  let rest = '';
  for await (const chunk of body?.pipeThrough(new TextDecoderStream()) ?? []) {
    const events = (rest + chunk).split('\n\n');
    rest = events.pop() ?? '';
    for (const event of events) {
      const { points } = JSON.parse(/^data: (.+)$/m.exec(event)?.[1] ?? '{}');
      for (const [step] of points?.['policy/reward'] ?? []) onStep(step);
    }
  }
}

/** The writes of a step that a page sees. Gives the time just before their commit. */
function commitStep({ prisma }: Database, id: string, step: number): Promise<number> {
  return prisma.$transaction(async (queries) => {
    await queries.run.update({ where: { id }, data: { step } });
    await queries.metric.createMany({
      data: NAMES.map((name) => ({ runId: id, name, round: step - 1, step, value: 0.25 })),
    });
    await appendEvent(queries, id, { type: 'round', round: step - 1 });
    return Date.now();
  });
}

async function measure(db: Database, site: Site, id: string, history: number): Promise<BenchResult[]> {
  const written = new Map<number, Promise<number>>();
  const heard: Promise<number>[] = [];
  const painted: number[] = [];
  const stopper = new AbortController();
  const hear = (step: number, now = Date.now()) =>
    heard.push(Promise.resolve(written.get(step)).then((at) => now - (at ?? 0)));
  const streams = Promise.allSettled(range(TABS - 1).map(() => listen(site, id, stopper.signal, hear)));
  await withPage(site, async (page) => {
    await page.goto(`/runs/${id}`);
    await probe(page, 'painted', 'figure path');
    await sleep(3000);
    for (const step of range(STEPS).map((i) => history + 1 + i)) {
      const shown = probe(page, 'paintedAt', `figure[aria-label="policy/reward"][data-last="${step}"]`);
      written.set(step, commitStep(db, id, step));
      const [at = 0, seen] = await Promise.all([written.get(step), shown, sleep(STEP_MS)]);
      painted.push(seen - at);
    }
    await screenshots(page, `Live after ${history} steps`);
  }).finally(() => stopper.abort());
  await streams;
  const delays = await Promise.all(heard);
  if (delays.length !== STEPS * (TABS - 1))
    throw new Error(`${delays.length} of ${STEPS * (TABS - 1)} points arrived.`);
  return Object.entries({ 'parsed by 49 streams': delays, 'painted in the 50th, a real page': painted }).map(
    ([name, ms]) => {
      note(`After ${history} steps, metric ${name}`, {
        median: percentile(ms, 0.5),
        p95: percentile(ms, 0.95),
        longest: Math.max(...ms),
      });
      return atMost(`After ${history} steps, metric written until ${name}, ms at p95`, percentile(ms, 0.95), 250);
    },
  );
}

export function run(): Promise<BenchResult[]> {
  return withDatabase((db) =>
    withSite(db, 'built', async (site) => {
      const results: BenchResult[] = [];
      for (const history of HISTORIES) {
        const id = `run-${history}`;
        await addRun(db, id, history + STEPS);
        await addMetrics(db, id, 0, NAMES, [1, history, history]);
        await db.prisma.run.update({ where: { id }, data: { status: 'running', step: history } });
        await db.pool.query('VACUUM ANALYZE');
        results.push(...(await measure(db, site, id, history)));
      }
      return results;
    }),
  );
}
