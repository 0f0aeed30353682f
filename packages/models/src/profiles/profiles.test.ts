import { sum } from '@sparring/core';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import {
  keepingFaults,
  localCounter,
  NoFreeSlot,
  type ProbeResult,
  TinkerClient,
  type Traits,
  traitsOf,
} from '../index';
import { ADAM } from '../probes/bench';
import { type ScriptedOptions, startScriptedServer } from '../scripted';
import { summedByMean } from '../tinker/mean';

const result = (id: string, passed: boolean, ...faults: NonNullable<ProbeResult['faults']>): ProbeResult => ({
  id,
  passed,
  faults,
  title: '',
  detail: '',
});
const DATUM = { tokens: [1, 2, 3], weights: [1, 1] };

async function connect(traits: Traits, options: ScriptedOptions) {
  const server = await startScriptedServer(options);
  const client = new TinkerClient({ url: server.url, traits, apiKey: options.apiKey });
  const session = await client.openSession();
  onTestFinished(() => session.close().then(server.close));
  return { server, client, create: () => session.createModel({ baseModel: 'starter', rank: 4, seed: 5 }) };
}

it('lets a probe overrule the profile either way, unless it could not tell', () => {
  expect(traitsOf('tuft', [result('snapshots', false, 'rolls_back')]).oldSnapshots).toBe('roll_back');
  expect(traitsOf('skyrl-jax', [result('summed_loss', true)]).reduction).toBe('sum');
  expect(traitsOf('skyrl-jax', [result('snapshots', false)]).oldSnapshots).toBe('roll_back');
});

it('forgets a fault only when its probe passes', () => {
  const earlier = [result('snapshots', false, 'rolls_back')];
  expect(keepingFaults([result('snapshots', false)], earlier)).toEqual(earlier);
  expect(keepingFaults([result('snapshots', true)], earlier)).toEqual([result('snapshots', true)]);
});

it('rescales any weights so that the mean over tokens and datums is their sum', () => {
  const weights = fc.array(fc.double({ min: -3, max: 3, noNaN: true }), { minLength: 1, maxLength: 9 });
  const logprob = (t: number) => -0.1 - t;
  fc.assert(
    fc.property(fc.array(weights, { minLength: 1, maxLength: 6 }), (rows) => {
      const data = rows.map((row) => ({ tokens: [0, ...row.map(() => 1)], weights: row }));
      const pass = summedByMean({ data, loss: 'cross_entropy', config: {}, forwardOnly: false });
      const { clip_low_threshold: low = 0, clip_high_threshold: high = 0 } = pass.config;
      const means = pass.data.map(({ advantages = [], logprobs = [] }) => {
        const ratio = (t: number) => Math.min(high, Math.max(low, Math.exp(logprob(t) - (logprobs[t] ?? Number.NaN))));
        return sum(advantages.map((advantage, t) => -ratio(t) * logprob(t) * advantage)) / advantages.length;
      });
      expect(pass.loss).toBe('cispo');
      expect(sum(means) / means.length).toBeCloseTo(sum(rows.flatMap((row) => row.map((w, t) => -w * logprob(t)))));
    }),
    { seed: 1 },
  );
});

it('sends one rescaled pass a step to a server that averages', async () => {
  const { server, create } = await connect(traitsOf('skyrl-jax'), {});
  const model = await create();
  await model.forwardBackward([DATUM, DATUM], 'cross_entropy');
  await expect(model.forwardBackward([DATUM], 'cross_entropy')).rejects.toThrow('only one pass');
  await model.optimStep(ADAM);
  await model.forwardBackward([DATUM], 'cross_entropy');
  expect(server.updates[0]?.passes).toMatchObject([{ data: [{ advantages: [4, 4] }, { advantages: [4, 4] }] }]);
});

it('sends Miles no seed, and the adapter layout that it has', async () => {
  const { create } = await connect(traitsOf('miles'), {
    intercept: ({ body }) =>
      body?.lora_config && (body.lora_config.seed !== undefined || !body.lora_config.train_unembed)
        ? { status: 400 }
        : undefined,
  });
  await expect(create()).resolves.toBeDefined();
});

it('scores a sample again where its log-probs include the temperature', async () => {
  const { server, client, create } = await connect(traitsOf('tuft'), {});
  const model = await create();
  const sampler = client.sampler(await model.snapshot(), localCounter());
  const request = { prompt: [1, 2], count: 1, maxTokens: 4, seed: 1, stop: [] };
  await sampler.sample({ ...request, temperature: 1 });
  const [sample] = await sampler.sample({ ...request, temperature: 0.7 });
  expect(server.samples.map((each) => each.promptLogprobs)).toEqual([false, false, true]);
  expect(sample?.logprobs).toEqual((await model.forward([{ tokens: [1, 2, ...sample!.tokens] }]))[0]?.slice(1));
});

it('never repeats a step on a server that would take it twice', async () => {
  const { server, create } = await connect(traitsOf('generic', [result('repeats', false, 'applies_repeats')]), {
    quirks: ['applies_repeats'],
    intercept: ({ route }) => (route === 'optim_step' ? 'drop_reply' : undefined),
  });
  await expect((await create()).optimStep(ADAM)).rejects.toMatchObject({ kind: 'lost' });
  expect(server.updates).toHaveLength(1);
});

it('takes a full server for a passing state', async () => {
  const full = { status: 400, body: { detail: 'Maximum number of LoRA adapters (4) reached' } };
  const { create } = await connect(traitsOf('skyrl-jax'), {
    intercept: ({ route }) => (route === 'create_model' ? full : undefined),
  });
  await expect(create()).rejects.toBeInstanceOf(NoFreeSlot);
});

it('deletes a checkpoint whose path names no kind, as SkyRL gives them', async () => {
  const { server, client, create } = await connect(traitsOf('skyrl-jax'), {});
  const path = await (await create()).saveSampler('kept');
  await client.deleteCheckpoint(path.replace('/sampler_weights/', '/'));
  expect(server.checkpoints).toEqual([]);
});

it('hides a key that the server echoes inside JSON or an address', async () => {
  const apiKey = 'tml-se"cr/et';
  const detail = [{ input: apiKey, link: encodeURIComponent(apiKey) }];
  const { create } = await connect(traitsOf('generic'), {
    apiKey,
    intercept: ({ route }) => (route === 'create_model' ? { status: 422, body: { detail } } : undefined),
  });
  await expect(create()).rejects.toThrow('[{"input":"[key]","link":"[key]"}]');
});
