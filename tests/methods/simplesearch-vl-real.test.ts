import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { creditGroup, generationsOf, type Method, type Task } from '@sparring/core';
import { importDataset } from '@sparring/engine';
import { prepareTestModel, type RunningTrainer, startTrainer } from '@sparring/trainer';
import { makeTestVlm } from '@sparring/trainer/testing';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { z } from 'zod';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { draw, SHAPES } from '../tools/pictures';

const folder = await mkdtemp(join(tmpdir(), 'sparring-vision-'));
let trainer: RunningTrainer;
let platform: TestPlatform;
let train: { dataset: string };

/** A random model answers nothing rightly, so this pays for even token ids. Its second turn sees the image again. */
const glance: Method<object, null> = {
  id: 'glance',
  title: 'Glance',
  summary: 'Looks twice.',
  paper: null,
  config: z.strictObject({}),
  training: { learningRate: 1e-2, loss: { normalize: 'sum' } },
  data: { train: { kinds: ['tasks'], description: 'Tasks with images.' } },
  evaluates: ['tasks'],
  prompts: {},
  roles: () => ({ policy: { model: 'policy', trained: true } }),
  games: {
    look: {
      async play(ctx, { question: content, images }: Task) {
        const asked = { role: 'policy', messages: [{ role: 'user' as const, content, images }], maxTokens: 6 };
        const first = await ctx.generate({ ...asked, id: 'first', temperature: 0, maxTokens: 1 });
        await ctx.generateGroup({ ...asked, id: 'again', parent: 'first', continues: first, count: 8, temperature: 1 });
        return null;
      },
      score: (episode) =>
        generationsOf(episode)
          .slice(1)
          .map(({ id, tokens }) => ({
            name: 'even',
            generation: id,
            value: tokens.filter((token) => token % 2 === 0).length,
            weight: 1,
            status: 'ok',
            explanation: { formula: 'even tokens', inputs: {} },
          })),
    },
  },
  plan: async ({ data }) =>
    (await data('train').rows([0, 1])).map(({ key, row }) => ({ game: 'look', key, title: key, input: row })),
  credit: (episodes) =>
    episodes.flatMap((episode) =>
      creditGroup(
        episode.problem.key,
        episode.rewards.map(({ generation }) => ({ episode, generation })),
        'mean',
      ),
    ),
  evaluate: () => [],
};

beforeAll(async () => {
  const { python } = await prepareTestModel();
  const model = await makeTestVlm(python, join(folder, 'model'));
  const [apiKey, paths] = ['tml-test-key', { stateDir: join(folder, 'state'), logFile: join(folder, 'trainer.log') }];
  trainer = await startTrainer({ python, model, servedName: 'tiny', dtype: 'float32', threads: 1, apiKey, ...paths });
  platform = await startTestPlatform({ methods: [glance] });
  await platform.api.clusters.save.mutate({ name: 'real', kind: 'tinker', url: trainer.url, apiKey });
  const rows = [SHAPES['red disc'], SHAPES['blue disc']].map(async (shape) => {
    const image = (await draw([shape, SHAPES['flat bar']])).data.toString('base64');
    return JSON.stringify({ question: 'What colour?', answer: 'x', image });
  });
  await writeFile(join(folder, 'discs.jsonl'), (await Promise.all(rows)).join('\n'));
  train = { dataset: (await importDataset(platform.db, join(folder, 'discs.jsonl'), 'discs')).id };
});

afterAll(async () => {
  await platform?.stop();
  await trainer?.stop();
  await rm(folder, { recursive: true, force: true });
});

const models = { policy: { cluster: 'real', rank: 4 } };

it('samples and trains a tiny vision model on imported images, whose pixels change the log-probs', async () => {
  const { episodes, metrics } = await platform.run({
    method: 'glance',
    models,
    data: { train },
    training: { steps: 2 },
  });
  const [red, blue, redLater] = episodes.map(generationsOf);
  expect(blue[0].promptTokens).toEqual(red[0].promptTokens);
  expect(red[1].promptImages?.map(({ length }) => length)).toEqual([32, 32]);
  expect(Math.abs(red[0].logprobs[0] - blue[0].logprobs[0])).toBeGreaterThan(1e-3);

  // The pass sees the images that the sampler saw, or the two would disagree.
  for (const [, kl] of metrics['train/sampler_kl']) expect(kl).toBeLessThan(1e-6);
  for (const [, norm] of metrics['train/grad_norm']) expect(norm).toBeGreaterThan(0);
  expect([redLater[0].version, redLater[0].promptTokens]).toEqual([1, red[0].promptTokens]);
  expect(Math.abs(redLater[0].logprobs[0] - red[0].logprobs[0])).toBeGreaterThan(1e-3);
});

it('fine-tunes it on conversations with images, and plays SimpleSearch-VL with it', async () => {
  const [{ images }] = (await platform.api.datasets.rows.query({ id: train.dataset })) as Task[];
  const messages = [
    { role: 'user' as const, content: 'What colour?', images },
    { role: 'assistant' as const, content: 'red' },
  ];
  const sft = await platform.dataset('answers', 'conversations', [{ messages }]);
  const { episodes, metrics } = await platform.run({
    method: 'simplesearch-vl',
    models,
    data: { train, sft },
    config: {
      mode: 'direct',
      grader: null,
      turnTokens: 4,
      groupSize: 2,
      init: 'given',
      sftRows: 1,
      sftLearningRate: 0.01,
    },
    training: { steps: 1, batchSize: 1 },
  });
  const losses = metrics['sft/loss'].map(([, loss]) => loss);
  expect(losses[2]).toBeLessThan(losses[0]);
  expect(episodes.flatMap(generationsOf).map(({ promptImages }) => promptImages?.length)).toEqual(new Array(8).fill(1));
});
