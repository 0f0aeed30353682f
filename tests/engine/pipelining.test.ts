import { setTimeout as sleep } from 'node:timers/promises';
import { createRng, generationsOf, range, sum, withChanges } from '@sparring/core';
import { builtInMethods } from '@sparring/methods';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { SampleNumbers } from '../../packages/engine/src/models/sample-numbers';
import { startTestPlatform, type TestPlatform, until } from '../support/platform';
import { answerSums, fingerprint, sumsSpec } from '../support/sums';

let platform: TestPlatform;
let base: object;
const spec = (changes = {}) => withChanges(base, changes) as Record<string, unknown>;
const stale = (maxStaleness = 1) => ({
  'training.maxStaleness': maxStaleness,
  'training.steps': 7,
  'config.groupSize': 8,
});

const grpo: any = builtInMethods.find(({ id }) => id === 'grpo');
/** GRPO, sampling the checkpoint of the step before. */
const pastSelf = {
  ...grpo,
  id: 'past-self',
  plan: async (planning) =>
    (await grpo.plan(planning)).map((each) => ({ ...each, input: { ...each.input, checkpoint: planning.step - 1 } })),
  games: {
    rollout: {
      ...grpo.games.rollout,
      play: (ctx, input) =>
        grpo.games.rollout.play(
          { ...ctx, generateGroup: (request) => ctx.generateGroup({ ...request, checkpoint: input.checkpoint }) },
          input,
        ),
    },
  },
};

beforeAll(async () => {
  platform = await startTestPlatform({ script: { reply: answerSums }, methods: [pastSelf], worker: { retryMs: 100 } });
  base = await sumsSpec(platform);
});
afterEach(() => Object.assign(platform.server.options, { reply: answerSums, intercept: undefined }));
afterAll(() => platform.stop());

function gate() {
  let resolve = () => {};
  const promise = new Promise<void>((open) => {
    resolve = open;
  });
  return { promise, resolve };
}

const versionsOf = (episodes) => [
  ...new Map(episodes.map((each) => [each.step, generationsOf(each)[0].version])).values(),
];
const stepsSampled = (id) =>
  platform.db.prisma.round.count({ where: { runId: id, kind: 'rl', episodes: { every: { status: 'done' } } } });

it.each([
  [1, [0, 0, 1, 2, 3, 4, 5]],
  [2, [0, 0, 0, 1, 2, 3, 4]],
])('samples weights that are %i steps old, and takes the ratio against them', async (lag, expected) => {
  const before = platform.server.updates.length;
  const { episodes, evaluations, metrics } = await platform.run(spec(stale(lag)));
  expect(versionsOf(episodes)).toEqual(expected);
  expect(versionsOf(evaluations)).toEqual([0, 2, 4, 6, 7]);
  expect(metrics['train/staleness'].map(([, value]) => value)).toEqual(expected.map((version, i) => i - version));
  expect(metrics['train/sampler_kl'].map(([, value]) => value > 0)).toEqual(expected.map((_, i) => i > 0));

  const sampled = episodes
    .filter(({ step }) => step === 7)
    .flatMap(generationsOf)
    .map(({ logprobs }) => logprobs);
  for (const { logprobs = [] } of platform.server.updates[before + 6].passes[0].data)
    expect(sampled).toContainEqual(logprobs.filter(Boolean));
});

it('samples the next step while a training call is held', async () => {
  const held = gate();
  platform.server.options.intercept = ({ route }) => (route === 'optim_step' ? held.promise : undefined);
  const id = await platform.launch(spec(stale()));
  await until(async () => (await stepsSampled(id)) === 2, 'two steps to be sampled');
  await sleep(300);
  expect([await stepsSampled(id), (await platform.result(id)).run.step]).toEqual([2, 0]);
  held.resolve();
  expect((await platform.settled(id)).status).toBe('completed');
});

it('stores a step while the cluster trains on it, and commits it while the cluster takes the snapshot', async () => {
  const [pass, snapshot] = [gate(), gate()];
  let stepped = false;
  platform.server.options.intercept = ({ route, resultOf }) => {
    stepped ||= route === 'optim_step';
    if (resultOf === 'forward_backward') return pass.promise;
    return stepped && resultOf === 'save_weights_for_sampler' ? snapshot.promise : undefined;
  };
  const id = await platform.launch(spec({ 'config.groupSize': 8 }));
  const stored = (done: boolean) =>
    platform.db.prisma.round.count({ where: { runId: id, done, updates: { not: null } } });
  await until(async () => (await stored(false)) === 1, 'the updates to be stored');
  expect([stepped, await stored(true)]).toEqual([false, 0]);
  pass.resolve();
  await until(async () => (await stored(true)) === 1, 'the commit');
  expect(await stepsSampled(id)).toBe(1);
  snapshot.resolve();
  expect((await platform.settled(id)).status).toBe('completed');
});

it('numbers the requests of several workers to one snapshot without gaps, in few writes', async () => {
  const { db } = platform;
  const { id: runId } = await platform.run(spec({ 'training.steps': 1, evaluation: undefined }));
  await db.prisma.snapshot.create({ data: { id: 'shared', runId } });
  let writes = 0;
  const counted: any = { pool: { query: (sql, values) => ++writes && db.pool.query(sql, values) } };
  const workers = [new SampleNumbers(counted), new SampleNumbers(counted)];
  const burst = () => Promise.all(range(50).map((i) => workers[i % 2].next('shared')));
  const [numbers, gone] = [[...(await burst())], workers[0].next('gone').catch(({ kind }) => kind)];
  numbers.push(...(await burst()));
  expect([numbers.sort((a, b) => a - b), writes, await gone]).toEqual([range(100), 5, 'lost']);
});

it.each([
  ['a checkpoint is saved', ({ route, body }) => route === 'save_weights' && !body.path.startsWith('r0'), 4],
  ['an evaluation is played', ({ route, body }) => route === 'asample' && body.sampling_params.temperature === 0, 1],
])('samples on-policy while %s', async (_, holds, steps) => {
  const held = gate();
  platform.server.options.intercept = (call) => (holds(call) ? held.promise : undefined);
  const id = await platform.launch(spec());
  await until(async () => (await stepsSampled(id)) === steps, 'the next step to be sampled');
  held.resolve();
  const { episodes, metrics } = await platform.settled(id);
  expect(versionsOf(episodes)).toEqual([0, 1, 2, 3, 4]);
  expect(Object.keys(metrics)).toContain('time/spent/evaluating');
});

it.each([1, 2])('equals its twin at staleness %i, wherever the cluster restarts', async (lag) => {
  const twin = await fingerprint(platform, (await platform.run(spec(stale(lag)))).id);
  for (const every of [3, 4]) {
    let steps = 0;
    platform.server.options.intercept = ({ route }) => {
      if (route === 'optim_step' && ++steps % every === 0 && steps < 12) platform.server.restart();
    };
    const { id } = await platform.run(spec(stale(lag)));
    expect(steps).toBeGreaterThan(7);
    expect(await fingerprint(platform, id)).toEqual(twin);
  }
});

it('lets a step sample the checkpoint that is being saved beside it', async () => {
  platform.server.options.intercept = ({ route }) => (route === 'save_weights' ? sleep(300) : undefined);
  const { episodes } = await platform.run(
    spec({
      method: 'past-self',
      'checkpoints.every': 1,
      'training.steps': 3,
      'config.groupSize': 8,
      evaluation: undefined,
    }),
  );
  expect([episodes.length, versionsOf(episodes)]).toEqual([9, [0, 1, 2]]);
});

it('keeps the weights of a lagging run that is cancelled', async () => {
  const held = gate();
  let steps = 0;
  platform.server.options.intercept = ({ route }) =>
    route === 'optim_step' && ++steps === 2 ? held.promise : undefined;
  const id = await platform.launch(spec(stale()));
  await until(() => steps === 2, 'the second step');
  await platform.api.runs.cancel.mutate({ id });
  held.resolve();
  const { status, run } = await platform.settled(id);
  const last = await platform.db.prisma.checkpoint.findFirst({ where: { runId: id }, orderBy: { round: 'desc' } });
  expect([status, last?.step]).toEqual(['cancelled', run.step]);
  expect(run.step).toBeGreaterThan(1);
});

it('drops the steps sampled ahead when it reaches a limit', async () => {
  const { status, episodes, evaluations, id } = await platform.settled(
    await platform.launch(spec({ ...stale(2), 'limits.tokens': 1000 })),
  );
  expect(status).toBe('stopped');
  expect(new Set(episodes.map(({ step }) => step))).toEqual(new Set([1]));
  expect(versionsOf(evaluations)).toEqual([0, 1]);
  expect(await platform.db.prisma.round.count({ where: { runId: id, done: false } })).toBe(0);
});

it('streams gradients before the slowest episode ends, to the same update', async () => {
  const oneStep = { 'training.steps': 1, 'config.groupSize': 8, evaluation: undefined };
  const pulls = () => {
    const { passes } = platform.server.updates.at(-1) ?? { passes: [] };
    return {
      passes: passes.length,
      all: passes.flatMap(({ data }) => data.map(({ advantages = [] }) => sum(advantages))).sort(),
    };
  };
  await platform.run(spec(oneStep));
  const whole = pulls();

  const trained = gate();
  let slowest: string | undefined;
  platform.server.options.intercept = ({ route }) => (route === 'forward_backward' ? trained.resolve() : undefined);
  platform.server.options.reply = async (request) => {
    slowest ??= request.prompt;
    if (request.prompt === slowest) await trained.promise;
    return answerSums(request);
  };
  await platform.run(spec({ ...oneStep, 'training.stream': true }));
  expect([whole.passes, pulls().passes > 1]).toEqual([1, true]);
  expect(pulls().all).toEqual(whole.all.map((each) => expect.closeTo(each, 6)));
});

it('ends the same in whatever order streamed episodes arrive', async () => {
  const prints: unknown[] = [];
  for (const order of [1, 2]) {
    platform.server.options.reply = (request) => sleep(createRng(order, request.prompt).int(40), answerSums(request));
    prints.push(await fingerprint(platform, (await platform.run(spec({ ...stale(), 'training.stream': true }))).id));
  }
  expect(prints[1]).toEqual(prints[0]);
});

it.each([
  [{ 'training.stream': true, 'config.refills': 1 }, /training.stream: GRPO needs a whole step/],
  [
    { method: 'evoenv', data: undefined, config: undefined, 'training.maxStaleness': 1 },
    /training.maxStaleness: EvoEnv plans each step/,
  ],
])('refuses %j', (changes, message) => expect(platform.launch(spec(changes))).rejects.toThrow(message));
