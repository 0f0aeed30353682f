import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { prepareTestModel, type RunningTrainer, startTrainer } from '@sparring/trainer';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { ChatTokenizer, localCounter, runProbes, TinkerClient } from './index';

const apiKey = 'tml-test-key';
let folder: string;
let trainer: RunningTrainer;
let client: TinkerClient;
let tokenizer: ChatTokenizer;

beforeAll(async () => {
  const { python, testModel } = await prepareTestModel();
  folder = await mkdtemp(join(tmpdir(), 'sparring-models-'));
  const paths = { stateDir: join(folder, 'state'), logFile: join(folder, 'trainer.log') };
  trainer = await startTrainer({ python, model: testModel, servedName: 'starter', apiKey, ...paths });
  client = new TinkerClient({ url: trainer.url, apiKey, patienceMs: 300_000 });
  tokenizer = new ChatTokenizer(await client.tokenizerFiles('starter'));
});

afterAll(async () => {
  await trainer?.stop();
  await rm(folder, { recursive: true, force: true });
});

it('finds that the real trainer passes the five probes', { timeout: 600_000 }, async () => {
  const results = await runProbes(client, { baseModel: 'starter', tokenizer });
  expect(results).toHaveLength(5);
  expect(results.filter((result) => !result.passed)).toEqual([]);
});

it('samples a kept checkpoint up to a stop string, then downloads and deletes it', async () => {
  const session = await client.openSession();
  const model = await session.createModel({ baseModel: 'starter', rank: 1, seed: 1 });
  const path = await model.saveSampler('kept');
  const sampler = client.sampler(await session.openSampler({ path }), localCounter());
  const { tokens: prompt } = tokenizer.renderPrompt([{ role: 'user', content: 'Count to ten.' }], '1, 2, 3,');
  const stop = tokenizer.stopFor(['5']);
  const [sample] = await sampler.sample({ prompt, count: 1, maxTokens: 16, temperature: 0, seed: 0, stop });
  expect([tokenizer.decode(sample!.tokens).text, sample!.stop]).toEqual([' 4, 5', 'stop']);

  expect(await (await client.downloadCheckpoint(path)).text()).toContain('adapter_config.json');
  await client.deleteCheckpoint(path);
  await expect(client.downloadCheckpoint(path)).rejects.toMatchObject({ kind: 'rejected' });
  await session.close();
});

it('tells the trainer’s failures apart', async () => {
  const session = await client.openSession();
  const sampler = client.sampler(await session.openSampler({ baseModel: 'starter' }), localCounter());
  const request = { prompt: [1, 2], count: 1, maxTokens: 1, temperature: 1, seed: 0, stop: [] };
  const kindOf = (call: Promise<unknown>) => call.catch((error) => error.kind);
  const from = { path: 'tinker://none/weights/none', optimizer: true };

  expect(await kindOf(sampler.sample({ ...request, maxTokens: 100_000 }))).toBe('context_length');
  expect(await kindOf(session.createModel({ baseModel: 'other', rank: 1 }))).toBe('rejected');
  expect(await kindOf(session.openSampler({ baseModel: 'other' }))).toBe('rejected');
  expect(await kindOf(session.createModel({ baseModel: 'starter', rank: 1, from }))).toBe('rejected');
  expect(await kindOf(new TinkerClient({ url: trainer.url, apiKey: 'tml-other' }).capabilities())).toBe('auth');

  const model = await session.createModel({ baseModel: 'starter', rank: 1 });
  await session.close();
  expect(await kindOf(model.forward([{ tokens: [1, 2] }]))).toBe('lost');
  expect(await kindOf(sampler.sample(request))).toBe('lost');
  expect(await kindOf(session.createModel({ baseModel: 'starter', rank: 1 }))).toBe('lost');
});

const adam = { learningRate: 1e-4, beta1: 0.9, beta2: 0.95, epsilon: 1e-8, weightDecay: 0, gradClip: 0 };
const tokens = [504, 3575, 282, 4649, 314];

it('trains a critic from zero, and loads it again', async () => {
  expect((await client.capabilities()).features).toEqual(expect.arrayContaining(['critic', 'top_k', 'ema']));
  const session = await client.openSession();
  const options = { baseModel: 'starter', rank: 1, critic: true };
  const critic = await session.createModel(options);
  const data = [{ tokens, weights: [0, 1, 1, 2], values: [0, 0, 0, 0], returns: [9, 1, 1, 1] }];
  const first = await critic.forwardBackward(data, 'ppo_critic', { value_clip: 0.5 });
  expect(first).toEqual({ logprobs: [[0, 0, 0, 0]], metrics: { loss: 2 } });
  await critic.optimStep(adam);
  const second = await critic.measure(data, 'ppo_critic');
  expect(second.metrics.loss).toBeLessThan(2);

  const from = { path: await critic.saveState('critic'), optimizer: true };
  expect(await (await session.createModel({ ...options, from })).measure(data, 'ppo_critic')).toEqual(second);
  await expect(critic.snapshot()).rejects.toThrow('cannot be sampled');
  await session.close();
});

it('picks the likeliest tokens, trains one of them, and moves an average after the model', async () => {
  const session = await client.openSession();
  const student = await session.createModel({ baseModel: 'starter', rank: 1, seed: 1 });
  const average = await session.createModel({ baseModel: 'starter', rank: 1, seed: 1 });
  const plain = { tokens, weights: [0, 0, 0, 0] };
  const asked = [plain, { ...plain, candidates: { positions: [1, 3] } }];
  const [none, top] = (await student.measure(asked, 'cross_entropy', { top_k: 3 })).candidates!;
  expect(none).toEqual({ tokens: [], logprobs: [] });
  expect(top!.tokens.map((row) => row.length)).toEqual([3, 3]);
  for (const row of top!.logprobs) expect(row).toEqual(row.toSorted((a, b) => b - a));

  const data = [{ ...plain, candidates: { positions: [3], tokens: [[top!.tokens[1]![2]!]], weights: [[1]] } }];
  const scoreOf = async (model: typeof student) =>
    (await model.measure(data, 'cross_entropy')).candidates![0]!.logprobs[0]![0]!;
  const before = await scoreOf(average);
  await student.forwardBackward(data, 'cross_entropy', { sparse_logprobs: 1 });
  await student.optimStep(adam);
  await average.moveToward(student, 0.5);
  const halfway = await scoreOf(average);
  expect(halfway).toBeGreaterThan(before);
  expect(halfway).toBeLessThan(await scoreOf(student));
  await session.close();
});
