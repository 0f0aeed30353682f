import { checkSpec } from '@sparring/core';
import { prepareRun } from '@sparring/engine';
import { builtInMethods } from '@sparring/methods';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { answerSums, sumsSpec } from '../support/sums';
import { lastCheckpoint, tested } from './support';

let platform: TestPlatform;
let usual: Awaited<ReturnType<typeof sumsSpec>>;

beforeAll(async () => {
  platform = await startTestPlatform({ script: { reply: answerSums, features: ['tokenizer', 'full'] } });
  usual = await sumsSpec(platform);
});
afterAll(() => platform?.stop());

const specOn = (cluster: string, kl = 0, models: object = {}) => ({
  ...usual,
  models: { policy: { cluster, tuning: 'full' }, ...models },
  training: { steps: 2, batchSize: 2, loss: { kl } },
});
const prepare = (spec: object) => prepareRun(platform.services, spec);
const addCluster = (name: string, more: object) =>
  platform.api.clusters.save.mutate({ name, kind: 'tinker', url: platform.server.url, ...more });

it("takes the paper's own learning rates, unless the spec chooses others", () => {
  const checked = (method: string, more: object = {}): any =>
    checkSpec(
      {
        method,
        models: { policy: { tuning: 'full' } },
        data: { corpus: { dataset: 'a' }, ...(method === 'oases' && { train: { dataset: 'b' } }) },
        ...more,
      },
      builtInMethods,
    ).spec;
  expect(checked('spice').training.learningRate).toBe(1e-6);
  expect([checked('oases').training.learningRate, checked('oases').config.criticLearningRate]).toEqual([2e-7, 1e-6]);
  expect(checked('spice', { training: { learningRate: 1e-5 } }).training.learningRate).toBe(1e-5);
  expect(checkSpec(checked('oases'), builtInMethods).spec).toEqual(checked('oases'));
});

it('trains all weights, says so in its checkpoints and tables, and goes on from them only in full', async () => {
  const ranks: number[] = [];
  platform.server.options.intercept = ({ route, body }) =>
    void (route === 'create_model' && ranks.push(body.lora_config.rank));
  const { id, metrics } = await platform.run(specOn('local', 0.1));
  platform.server.options.intercept = undefined;
  expect([ranks, metrics['train/learning_rate']![0]![1]]).toEqual([[0], 1e-6]);
  expect(JSON.stringify(await platform.api.tables.get.query({ runs: [id] }))).not.toContain('LoRA');

  const { id: checkpoint } = await lastCheckpoint(platform, id);
  await expect(prepare({ ...usual, models: { policy: { checkpoint } } })).rejects.toThrow(
    'Set models.policy.tuning to full',
  );
  await prepare({ ...usual, models: { policy: { checkpoint } }, training: { steps: 0 } });
  const adapter = await fetch(`${platform.url}/api/v1/checkpoints/${checkpoint}/adapter.zip`, {
    headers: platform.headers,
  });
  expect([adapter.status, await adapter.text()]).toEqual([400, expect.stringContaining('Export it as a model')]);
});

it('is refused where the server trains only adapters', async () => {
  platform.server.options.features = ['tokenizer'];
  await expect(prepare(specOn('local'))).rejects.toThrow('models.policy.tuning: "local" trains only adapters');
  platform.server.options.features = ['tokenizer', 'full'];
});

it('refuses on SkyRL all that would sample a base model which is really the trained one', async () => {
  await addCluster('sky', { profile: 'skyrl-megatron', maxRuns: 2 });
  await expect(prepare(specOn('sky'))).rejects.toThrow('Limit the cluster to one run at once');
  await addCluster('sky', { profile: 'skyrl-megatron', maxRuns: 1 });
  await prepare(specOn('sky'));
  await expect(prepare(specOn('sky', 0.1))).rejects.toThrow(/training.loss.kl: .*no KL reference/);
  await expect(prepare(specOn('sky', 0, { judge: { cluster: 'sky' } }))).rejects.toThrow(
    /models.judge.cluster: .*cannot sample its base/,
  );
  await prepare({ ...specOn('sky', 0.1), models: { policy: { cluster: 'sky' }, judge: { cluster: 'sky' } } });
});

it('finds such a server by a probe', async () => {
  await addCluster('unknown', { maxRuns: 1 });
  expect((await tested(platform, 'unknown')).outcomes.frozen_base).toBe('passed');
  await prepare(specOn('unknown', 0.1));
  platform.server.options.quirks = ['full_replaces_base'];
  expect((await tested(platform, 'unknown')).outcomes.frozen_base).toBe('handled');
  await expect(prepare(specOn('unknown', 0.1))).rejects.toThrow('no KL reference');
});
