import { mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { range } from '@sparring/core';
import { deleteRun, savedModels } from '@sparring/engine';
import { localCounter, TinkerClient } from '@sparring/models';
import { prepareTestModel } from '@sparring/trainer';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import type { RunningServer } from '../../infra/clusters/server';
import { startToyTuft } from '../../infra/clusters/tuft/toy';
import { ADAM } from '../../packages/models/src/probes/bench';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { sums } from '../support/sums';
import { lastCheckpoint, tested } from './support';

const apiKey = 'tml-toy';
let folder: string;
let baseModel: string;
let tuft: RunningServer;
let platform: TestPlatform;

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'sparring-tuft-'));
  baseModel = (await prepareTestModel()).testModel;
  tuft = await startToyTuft(folder, baseModel, apiKey);
  platform = await startTestPlatform();
});
afterAll(async () => {
  await platform?.stop();
  await tuft?.stop();
  await rm(folder, { recursive: true, force: true, maxRetries: 5 });
});

async function newModel() {
  const client = new TinkerClient({ url: tuft.url, apiKey });
  const session = await client.openSession();
  onTestFinished(() => session.close());
  return { client, model: await session.createModel({ baseModel, rank: 8, seed: 1 }) };
}

const datum = (length: number) => ({ tokens: range(length + 1), weights: range(length).fill(1) });

it('encodes passes and samples as TuFT reads them', async () => {
  const { client, model } = await newModel();
  // More datums than one request holds, so that they go under two sequence numbers.
  const lengths = range(1030).map((i) => 1 + (i % 5));
  const { logprobs } = await model.forwardBackward(lengths.map(datum), 'cross_entropy');
  expect(logprobs.map((row) => row.length)).toEqual(lengths);
  await model.forwardBackward([{ tokens: [4, 5, 6], logprobs: [0, -1], advantages: [0, 1] }], 'ppo');
  expect(await model.optimStep(ADAM)).toMatchObject({ learning_rate: ADAM.learningRate });

  const sampler = client.sampler(await model.snapshot(), localCounter());
  const samples = await sampler.sample({
    prompt: [7, 300],
    count: 2,
    maxTokens: 3,
    temperature: 1,
    seed: 1,
    stop: [2],
  });
  // The toy sampler counts on from the prompt's last token.
  const counted = { tokens: [301, 302, 303], logprobs: range(3).fill(Math.fround(-0.3)), stop: 'length' };
  expect(samples).toEqual([counted, counted]);
  expect(await sampler.promptLogprobs([7, 8])).toEqual([null, Math.fround(-0.1)]);
});

it('keeps calls in order, and a repeated step is taken once', async () => {
  const { model } = await newModel();
  const step = () => [model.forwardBackward([datum(3)], 'cross_entropy'), model.optimStep(ADAM)] as const;
  const [, first, , , second] = await Promise.all([...step(), model.repeatLastCall(), ...step()]);
  expect(second.step).toBe((first.step as number) + 1);
});

it('reports a wrong key as such', async () => {
  await expect(new TinkerClient({ url: tuft.url, apiKey: 'tml-wrong' }).openSession()).rejects.toMatchObject({
    kind: 'auth',
  });
});

it('carries a run, whose checkpoint outlives it until it is deleted', async () => {
  await platform.api.clusters.save.mutate({ name: 'tuft', kind: 'tinker', url: tuft.url, apiKey, profile: 'tuft' });
  const spec = {
    method: 'grpo',
    models: { policy: { cluster: 'tuft', rank: 8 } },
    data: { train: await platform.dataset('sums', 'tasks', sums(4)) },
    config: { groupSize: 2, maxTokens: 4 },
    training: { steps: 2, batchSize: 2, loss: { kl: 0.1 } },
  };
  const parent = await platform.run(spec);
  const checkpoint = await lastCheckpoint(platform, parent.id);
  const fork = await platform.run({ ...spec, fork: checkpoint.id, training: { ...spec.training, steps: 3 } });
  expect(fork.metrics['train/reference_kl']?.map(([step]) => step)).toEqual([3]);

  const { state, sampler } = savedModels(checkpoint).policy!;
  const modelId = state.split('/')[2]!;
  // TuFT names a checkpoint's folder without its kind.
  expect(await readdir(join(folder, 'checkpoints', modelId))).toEqual(
    expect.arrayContaining([state, sampler].map((path) => path.split('/').at(-1))),
  );
  expect(state.split('/').at(-1)).not.toBe(sampler.split('/').at(-1));
  const held = async () =>
    (await fetch(`${tuft.url}/api/v1/training_runs`, { headers: { 'x-api-key': apiKey } })).text();
  expect(await held()).toContain(modelId);
  await deleteRun(platform.services, parent.id);
  await expect.poll(held, { timeout: 60_000 }).not.toContain(modelId);
});

it('is found by Test to make its log-probs up, and to lose checkpoints on unloading', async () => {
  await platform.api.clusters.save.mutate({ name: 'unnamed', kind: 'tinker', url: tuft.url, apiKey });
  const { outcomes, handling } = await tested(platform, 'unnamed');
  expect(outcomes.logprobs).toBe('failed');
  expect(handling).toContain('A model stays loaded until its last checkpoint is deleted.');
});
