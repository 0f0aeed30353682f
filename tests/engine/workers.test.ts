import { setTimeout as sleep } from 'node:timers/promises';
import { LOCAL_CLUSTER, range, sum, withChanges } from '@sparring/core';
import { freePort } from '@sparring/db/embedded';
import {
  type EpisodeJob,
  episodeId,
  loadOverview,
  Offers,
  openBackend,
  openQueue,
  openServices,
  Traffic,
} from '@sparring/engine';
import { startWorker, type WorkerOptions } from '@sparring/worker';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { startTestPlatform, TEST_SECRET, type TestPlatform, until } from '../support/platform';
import { startTestRedis, type TestRedis } from '../support/redis';
import { answerSums, fingerprint, sumsSpec } from '../support/sums';

let platform: TestPlatform;
let redis: TestRedis;
let spec: Record<string, unknown>;
const cleanups: (() => unknown)[] = [];

beforeAll(async () => {
  [platform, redis] = await Promise.all([
    startTestPlatform({ script: { reply: answerSums }, worker: false }),
    startTestRedis(),
  ]);
  const changes = { 'config.grader': 'exact', 'training.steps': 2, evaluation: undefined };
  spec = withChanges(await sumsSpec(platform), changes) as typeof spec;
});
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
  Object.assign(platform.server.options, { reply: answerSums, intercept: undefined });
});
afterAll(() => Promise.all([platform.stop(), redis.stop()]));

/** With services of its own, so it shares nothing with another but Postgres and Redis. */
async function addWorker(options: WorkerOptions = {}, patienceMs?: number) {
  const { postgres, services: shared } = platform;
  const services = openServices({
    databaseUrl: postgres.url,
    secret: TEST_SECRET,
    methods: shared.methods,
    patienceMs,
    shareMs: 120_000,
  });
  cleanups.push(() => services.close());
  const worker = await startWorker(services, { redisUrl: redis.url, ...options });
  cleanups.push(() => worker.stop());
  return worker;
}

function latch() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  cleanups.push(() => open());
  return { open, opened };
}

it('three workers on Redis share 20 concurrent runs to the end, within the cluster’s limit', {
  timeout: 600_000,
}, async () => {
  const limit = 5;
  const { prisma } = platform.db;
  await prisma.cluster.update({ where: { name: LOCAL_CLUSTER }, data: { maxRuns: 20, concurrency: limit } });
  const allRunning = latch();
  let [open, most] = [0, 0];
  platform.server.options.reply = async (request) => {
    if (request.index === 0) {
      most = Math.max(most, ++open);
      await allRunning.opened;
      await sleep(10);
      open--;
    }
    return answerSums(request);
  };
  for (const _ of range(3)) await addWorker({ concurrency: 8, leaseMs: 120_000 });
  const ids = await Promise.all(range(20).map((i) => platform.launch({ ...spec, seed: i % 10 })));
  await until(() => open === limit, 'the cluster to be full');
  await expect
    .poll(() => platform.api.operations.overview.query(), { interval: 1000, timeout: 150_000 })
    .toMatchObject({
      queues: { runs: { active: 20 }, episodes: { active: 24, waiting: 36 } },
      workers: range(3).map(() => ({ status: 'working', queue: 'redis', episodes: 8 })),
      clusters: [{ name: 'chat' }, { active: limit, waiting: 24 - limit }],
    });
  allRunning.open();

  const prints = [];
  for (const id of ids) prints.push(await platform.settled(id).then(() => fingerprint(platform, id)));
  expect(prints.map(({ status, episodes }) => [status, episodes.length])).toEqual(ids.map(() => ['completed', 6]));
  expect(prints.slice(10)).toEqual(prints.slice(0, 10));
  expect(prints[0]).not.toEqual(prints[1]);
  expect(most).toBe(limit);
  const played = async () => (await loadOverview(platform.db)).workers.map((worker) => worker.played);
  await until(async () => sum(await played()) >= 120, 'the heartbeats');
  expect(Math.min(...(await played()))).toBeGreaterThanOrEqual(8);
  expect(platform.server.liveModels).toEqual([]);
});

describe('draining', () => {
  it.for(['asample', 'optim_step'])('lets %s finish, and hands over with nothing done twice', async (route) => {
    const { server } = platform;
    const first = await addWorker({ concurrency: 2, health: { port: 0 } });
    const health = async () => (await fetch(`http://127.0.0.1:${first.healthPort}/healthz`)).status;
    const twin = await fingerprint(platform, (await platform.run(spec)).id);
    const [samples, updates] = [server.samples.length, server.updates.length];
    const [reached, release] = [latch(), latch()];
    // In the second step, when there is a step to lose.
    server.options.intercept = async (call) => {
      if (call.route !== route || server.updates.length === updates) return undefined;
      reached.open();
      await release.opened;
      return undefined;
    };
    const id = await platform.launch(spec);
    await reached.opened;
    expect(await health()).toBe(200);
    const stopped = first.stop({ drainMs: 120_000 });
    expect(await health()).toBe(503);
    release.open();
    await stopped;
    const { run, episodes } = await platform.result(id);
    expect(run).toMatchObject({ status: 'running', leaseUntil: null, progress: { checkpointed: true } });
    expect(episodes.length).toBe(server.samples.length - samples);
    // A worker with two places had not taken the third episode.
    expect(episodes.length).toBeLessThanOrEqual(route === 'asample' ? 5 : 6);

    await addWorker();
    await platform.settled(id);
    expect(await fingerprint(platform, id)).toEqual(twin);
    expect([server.samples.length - samples, server.updates.length - updates]).toEqual([6, 2]);
  });

  it('is cut short by a second stop', async () => {
    const worker = await addWorker();
    const reached = latch();
    platform.server.options.intercept = ({ route }) => {
      if (route !== 'asample') return undefined;
      reached.open();
      return 'hang';
    };
    const id = await platform.launch(spec);
    await reached.opened;
    void worker.stop({ drainMs: 3_600_000 });
    await worker.stop();
    expect((await platform.result(id)).run).toMatchObject({ status: 'running', leaseUntil: null });
    await platform.api.runs.cancel.mutate({ id });
  });
});

describe.for(['postgres', 'redis'])('the queue in %s', (kind) => {
  async function queueOf<Data>(name: string, concurrency: number, process: (data: Data) => Promise<undefined>) {
    const redisUrl = kind === 'redis' ? redis.url : undefined;
    const backend = await openBackend({ databaseUrl: platform.postgres.url, redisUrl });
    const queue = await openQueue(backend, { name, concurrency, lockMs: 600_000, process });
    cleanups.push(() => queue.close().then(backend.close));
    return queue;
  }

  it('serves a list of 10 in turn with a list of 1,000 that came first', async () => {
    const order: string[] = [];
    const queue = await queueOf<string>('fair', 1, async (list) => {
      if (order.push(list) === 30) await release.opened;
    });
    const release = latch();
    const add = (list: string, count: number) =>
      queue.add(range(count).map((i) => ({ id: `${list}${i}`, data: list })));
    await add('long', 1000);
    await until(() => order.length === 30);
    await add('short', 10);
    release.open();
    await until(() => order.length >= 50);
    expect(order.slice(30, 50)).toEqual(range(10).flatMap(() => ['long', 'short']));
  });

  it('plays an episode whose job stays active in the hands of no live worker', async () => {
    let deliveries = 0;
    const queue = await queueOf<EpisodeJob>('stuck', 2, async () => {
      if (++deliveries === 1) await release.opened;
    });
    const release = latch();
    const job = { runId: kind, leaseToken: 1, round: 0, index: 0, seed: 0, weights: {} };
    const offers = new Offers(platform.db, queue, kind, 0);
    await offers.add([job]);
    await until(() => deliveries === 1);
    await offers.add([job]);
    expect([await queue.ids('active'), await queue.ids('waiting')]).toEqual([[episodeId(job)], []]);
    await offers.add([job]);
    await until(() => deliveries === 2, 'the second delivery');
  });
});

describe('a cluster’s limit', () => {
  const caller = { cluster: 'chat', runId: 'a' };
  function traffic() {
    const made = new Traffic(platform.db);
    cleanups.push(() => made.close());
    return made;
  }

  it('waits for the share of a dead process to lapse', async () => {
    const lapse = (until: number) => ({ shares: { dead: { slots: 64, rate: 1, runs: {}, until } } });
    const { clusterLoad } = platform.db.prisma;
    await clusterLoad.create({ data: { cluster: 'chat', tally: { total: {}, minutes: {} }, ...lapse(9e15) } });
    let called = false;
    const own = traffic();
    const call = own.through(caller, async () => {
      called = true;
    });
    await until(async () => (await clusterLoad.findUnique({ where: { cluster: 'chat' } }))!.version >= 3);
    expect(called).toBe(false);
    await clusterLoad.update({ where: { cluster: 'chat' }, data: { ...lapse(0), version: { increment: 100 } } });
    await call;
    await own.close();
    await clusterLoad.delete({ where: { cluster: 'chat' } });
  });

  it('counts calls and errors for /metrics, which needs a token', async () => {
    const own = traffic();
    for (const _ of range(2000)) await own.through(caller, async () => {});
    await expect(own.through(caller, () => Promise.reject(new Error('It is down.')))).rejects.toThrow('It is down.');
    await own.close();
    const { version } = await platform.db.prisma.clusterLoad.findUniqueOrThrow({ where: { cluster: 'chat' } });
    expect(version, 'writes to the database').toBeLessThan(20);
    const metrics = await fetch(`${platform.url}/metrics`, { headers: platform.headers });
    const text = await metrics.text();
    expect(text).toContain('sparring_cluster_calls_total{cluster="chat"} 2001');
    expect(text).toContain('sparring_cluster_errors_total{cluster="chat"} 1');
    expect((await loadOverview(platform.db)).clusters[0]?.lastError?.message).toBe('It is down.');
    for (const headers of [{}, { authorization: 'Bearer spr_wrong' }] as Record<string, string>[])
      expect((await fetch(`${platform.url}/metrics`, { headers })).status).toBe(401);
  });
});

it('pauses a run whose judge stays down, with the cause, and resumes it by itself', async () => {
  const { server } = platform;
  await addWorker({ retryMs: 500 }, 100);
  // Under a host name of its own, so that the pause can be laid at its door.
  const url = `${server.url.replace('127.0.0.1', 'localhost')}/v1`;
  await platform.db.prisma.cluster.update({ where: { name: 'chat' }, data: { url } });
  server.options.chat = () => JSON.stringify({ reason: 'Compared.', correct: true });
  server.options.intercept = ({ route }) => (route === 'chat/completions' ? { status: 503 } : undefined);
  const judged = { models: { policy: {}, judge: { cluster: 'chat' } }, 'config.grader': 'judge', 'training.steps': 1 };
  const id = await platform.launch(withChanges(spec, judged) as typeof spec);
  const pause = async () => {
    const { clusters } = await loadOverview(platform.db);
    return clusters[0]?.runs[0]?.status === 'paused' ? clusters : undefined;
  };
  expect(await until(pause)).toMatchObject([
    { name: 'chat', runs: [{ message: expect.stringMatching(/is unavailable .*HTTP 503.*resume by itself/) }] },
    { name: LOCAL_CLUSTER, runs: [] },
  ]);
  server.options.intercept = undefined;
  await until(async () => (await platform.result(id)).status === 'completed');
  expect((await platform.result(id)).metrics['policy/status/judge_failed']).toEqual([[1, 0]]);
});

it('says on /healthz when Redis or Postgres is away, and recovers', async () => {
  const worker = `http://127.0.0.1:${(await addWorker({ health: { port: 0 } })).healthPort}`;
  const says = (url: string, text: string) =>
    until(async () => (await (await fetch(`${url}/healthz`)).text()).includes(text), text);
  await redis.restart(() => says(worker, 'Redis does not answer'));
  await says(worker, '"ok"');
  await platform.postgres.restart('orderly', () =>
    Promise.all([worker, platform.url].map((url) => says(url, 'Postgres'))),
  );
  await Promise.all([says(worker, '"ok"'), says(platform.url, '"ok"')]);
  await platform.run(spec);
});

it('names a bad setting at once', async () => {
  await expect(addWorker({ redisUrl: 'cache:6379' })).rejects.toThrow('must look like redis://');
  const refused = addWorker({ redisUrl: `redis://:hunter2@127.0.0.1:${await freePort()}` });
  await expect(refused).rejects.toThrow(/^Cannot use Redis at 127\.0\.0\.1:\d+: connect ECONNREFUSED/);
  await expect(addWorker({ concurrency: 0 })).rejects.toThrow('at least 1');
  await expect(addWorker({ health: { port: Number(new URL(platform.url).port) } })).rejects.toThrow('EADDRINUSE');
});
