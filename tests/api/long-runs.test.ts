import { range } from '@sparring/core';
import { appendEvent, roundsWith } from '@sparring/db';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { addRun } from '../../bench/dashboard/site';
import { startTestPlatform, type TestPlatform } from '../support/platform';

const STEPS = 3000;
let platform: TestPlatform;

const addLoss = (id: string, from: number, to: number) =>
  platform.db.pool.query(
    `INSERT INTO "Metric" ("runId", name, round, step, value)
     SELECT $1, 'loss', n, n + 1, CASE n WHEN 1233 THEN 99 WHEN 2990 THEN -99 ELSE n % 7 END FROM generate_series($2::int, $3) n`,
    [id, from, to],
  );
const stored = (runId: string) =>
  platform.db.prisma.metricOutline.findMany({ where: { runId }, select: { name: true, round: true } });

beforeAll(async () => {
  platform = await startTestPlatform({ worker: false });
  for (const id of ['long', 'short', 'live']) await addRun(platform.db, id, STEPS);
  await addLoss('long', 0, STEPS - 1);
  await addLoss('short', 0, 99);
  await platform.db.prisma.metric.create({
    data: { runId: 'long', name: 'eval/a/accuracy', round: 5, step: 6, value: 1 },
  });
});
afterAll(() => platform.stop());

it('downsamples a long curve with its spikes, and still gives and exports it whole', async () => {
  const { api, url, headers } = platform;
  const first = await api.runs.outlines.query({ id: 'long' });
  expect(first.points.loss!.length).toBeLessThan(400);
  expect(first.points.loss).toEqual(
    expect.arrayContaining([
      [1, 0, 0],
      [1234, 99, 1233],
      [2991, -99, 2990],
      [3000, 3, 2999],
    ]),
  );
  expect(first.points['eval/a/accuracy']).toEqual([[6, 1, 5]]);
  expect(Object.keys(first.means)).toEqual(['loss']);
  expect(await stored('long')).toEqual([{ name: 'loss', round: 2999 }]);
  expect(await api.runs.outlines.query({ id: 'long' })).toEqual(first);

  expect((await api.runs.metrics.query({ id: 'long' })).points.loss).toHaveLength(STEPS);
  expect((await api.compare.curves.query({ ids: ['long'], metric: 'loss' })).long).toHaveLength(STEPS);
  const csv = await (await fetch(`${url}/api/v1/runs/long/metrics.csv`, { headers })).text();
  expect(csv.match(/^loss,/gm)).toHaveLength(STEPS);
});

it('cuts compared runs at the same rounds, and leaves a short one whole when it is alone', async () => {
  const { compare } = platform.api;
  const { width, runs } = await compare.outlines.query({
    ids: ['long', 'short', 'long', 'live'],
    metric: 'loss',
    stretches: 50,
  });
  expect([width, Object.keys(runs).sort()]).toEqual([64, ['long', 'short']]);
  expect(runs.long!.points.filter(([, value]) => Math.abs(value!) === 99)).toHaveLength(2);
  expect(runs.short!.means[0]).toEqual([64, expect.closeTo(189 / 64), 63, 64 * 1_024_000, expect.any(Number), 64]);
  const lean = await compare.outlines.query({
    ids: ['long'],
    metric: 'loss',
    stretches: 50,
    means: false,
    totals: false,
  });
  expect(lean.runs.long).toEqual({ points: runs.long!.points.map((point) => [...point.slice(0, 3), 0, 0]), means: [] });
  const alone = { ids: ['short'], metric: 'loss' };
  expect((await compare.outlines.query(alone)).runs.short!.points).toEqual((await compare.curves.query(alone)).short);
  expect((await compare.runs.query({ ids: ['short', 'long', 'live'] })).metrics).toEqual(['eval/a/accuracy', 'loss']);
  await expect(compare.outlines.query({ ...alone, stretches: 0 })).rejects.toThrow('stretches');
});

it('stores outlines as a run commits, adds the points since, and lets a page read during a commit', async () => {
  const { api, db } = platform;
  await addLoss('live', 0, 1216);
  await db.prisma.$transaction(async (queries) => {
    await queries.run.update({ where: { id: 'live' }, data: { step: 1217 } });
    await api.runs.outlines.query({ id: 'live' });
    expect(await stored('live')).toEqual([]);
    await appendEvent(queries, 'live', { type: 'round', round: 1216 });
  });
  await addLoss('live', 1217, 1240);
  expect((await api.runs.outlines.query({ id: 'live' })).points.loss).toContainEqual([1234, 99, 1233]);
  expect(await stored('live')).toEqual([{ name: 'loss', round: 1216 }]);
});

it('finds the same episodes by batches of rounds as by reading all, also when a search replies early', async () => {
  const { api, db } = platform;
  await db.pool.query(`
    INSERT INTO "Episode" ("runId", round, index, status, game, "problemKey", title, body, text, results)
    SELECT 'long', n / 2, n % 2, 'done', '', '', '', '', CASE WHEN n % 9 = 0 THEN 'A Needle' ELSE 'hay' END, '{}' FROM generate_series(0, 59) n;
    INSERT INTO "Rollout" SELECT 'long', n / 2, n % 2, role, role, n % 5, CASE WHEN n % 3 = 0 AND role = 'b' THEN 'wrong' ELSE 'ok' END
    FROM generate_series(0, 59) n, unnest('{a,b}'::text[]) role;
    DELETE FROM "Round" WHERE "runId" = 'long' AND number >= 40`);
  async function found(filter: object) {
    const pages = [await api.episodes.list.query({ runId: 'long', limit: 3, ...filter })];
    for (let cursor = pages[0]!.nextCursor; cursor; cursor = pages.at(-1)!.nextCursor)
      pages.push(await api.episodes.list.query({ runId: 'long', limit: 3, ...filter, cursor }));
    return {
      pages: pages.length,
      numbers: pages.flatMap(({ episodes }) => episodes.map(({ round, index }) => 2 * round + index)),
    };
  }
  const where = (test: (n: number) => boolean) =>
    range(60)
      .filter(test)
      .sort((a, b) => (b >> 1) - (a >> 1) || a - b);
  expect((await found({ status: 'wrong' })).numbers).toEqual(where((n) => n % 3 === 0));
  expect((await found({ role: 'a', status: 'wrong' })).numbers).toEqual([]);
  expect((await found({ minReward: 3, maxReward: 3 })).numbers).toEqual(where((n) => n % 5 === 3));
  expect((await found({ maxReward: 0, text: 'needle' })).numbers).toEqual([45, 0]);
  expect(await found({ text: 'needle' })).toEqual({ pages: 3, numbers: where((n) => n % 9 === 0) });

  // A clock on which every batch is over its time.
  let now = performance.now();
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 200));
  const early = await found({ text: 'needle', partial: true }).finally(() => clock.mockRestore());
  expect(early).toEqual({ pages: 11, numbers: where((n) => n % 9 === 0) });
});

it('finds the newest rounds of a reward whether it is rare, common, or both in different statuses', async () => {
  const { db } = platform;
  await addRun(db, 'many', STEPS);
  await db.pool.query(`
    INSERT INTO "Episode" ("runId", round, index, status, game, "problemKey", title, body, results)
    SELECT 'many', n, 0, 'done', '', '', '', '', '{}' FROM generate_series(0, ${STEPS - 1}) n;
    INSERT INTO "Rollout" SELECT 'many', n, 0, 'a', 'a', CASE WHEN n % 700 = 1 THEN -1 WHEN n < 2990 THEN n % 2 END,
      CASE WHEN n % 700 = 1 THEN 'crashed' ELSE 'ok' END FROM generate_series(0, ${STEPS - 1}) n`);
  const newest = (filter: object, from = STEPS) => roundsWith(db, 'many', filter, from, 3);
  expect(await newest({ maxReward: -1 })).toEqual([2801, 2101, 1401]);
  expect(await newest({ maxReward: -1 }, 1400)).toEqual([701, 1]);
  expect(await newest({ minReward: 1 })).toEqual([2989, 2987, 2985]);
  expect(await newest({ maxReward: 0 }, 2802)).toEqual([2802, 2801, 2800]);
  expect(await newest({ status: 'crashed', minReward: 0 })).toEqual([]);
  expect(await newest({ status: 'ok' })).toEqual([2999, 2998, 2997]);
});
