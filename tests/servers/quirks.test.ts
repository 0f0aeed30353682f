import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { chatWithCheckpoint, prepareRun } from '@sparring/engine';
import { type ProfileId, TinkerClient } from '@sparring/models';
import { type Quirk, type ScriptedOptions, startScriptedServer } from '@sparring/models/scripted';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { cli } from '../support/cli';
import { startTestPlatform, TEST_TOKEN, type TestPlatform } from '../support/platform';
import { answerSums, fingerprint, sumsSpec } from '../support/sums';
import { lastCheckpoint, tested } from './support';

let platform: TestPlatform;
let usual: Awaited<ReturnType<typeof sumsSpec>>;
let clusters = 0;

beforeAll(async () => {
  platform = await startTestPlatform({ script: { reply: answerSums } });
  usual = await sumsSpec(platform);
});
afterAll(() => platform?.stop());

async function addCluster(script: ScriptedOptions, profile?: ProfileId) {
  const server = await startScriptedServer({ reply: answerSums, ...script });
  const name = `lab${++clusters}`;
  onTestFinished(async () => {
    await platform.db.prisma.cluster.delete({ where: { name } });
    await server.close();
  });
  await platform.api.clusters.save.mutate({ name, kind: 'tinker', url: server.url, profile, apiKey: script.apiKey });
  return { server, name };
}

const specOn = (cluster: string, training: object = {}, more: object = {}) => ({
  ...usual,
  models: { policy: { cluster } },
  training: { steps: 3, batchSize: 2, loss: { kl: 0.1 }, ...training },
  ...more,
});
const prepare = (...args: Parameters<typeof specOn>) => prepareRun(platform.services, specOn(...args));
const chat = async (checkpoint: string) => {
  const messages = [{ role: 'user' as const, content: 'What is 1 + 1?' }];
  await chatWithCheckpoint(platform.services, { checkpoint, messages, maxTokens: 16, temperature: 1 });
};

describe('a server whose old snapshots are not frozen', () => {
  let twin: Awaited<ReturnType<typeof fingerprint>>;
  beforeAll(async () => {
    twin = await fingerprint(platform, (await platform.run(specOn('local'))).id);
  });

  it.each<Quirk>(['sampling_rolls_back', 'snapshots_follow_training'])(
    'with %s trains as a sound one does, even when a sample arrives steps late',
    async (quirk) => {
      let watching = false;
      let firstSnapshot: string | undefined;
      let lateSeqId = 10_000;
      const openDuringStep: number[] = [];
      const byPath: string[] = [];
      const { server, name } = await addCluster({
        quirks: [quirk],
        async intercept({ route, body }) {
          if (!watching) return;
          if (body?.model_path) byPath.push(body.model_path);
          if (route === 'asample') firstSnapshot ??= body.sampling_session_id;
          if (route !== 'optim_step') return;
          const running = { run: { status: 'running' } };
          openDuringStep.push(await platform.db.prisma.snapshot.count({ where: running }));
          const late = new TinkerClient({ url: server.url }).sampler(firstSnapshot!, async () => lateSeqId++);
          await late.promptLogprobs([1, 2]).catch(() => {});
        },
      });
      expect((await tested(platform, name)).outcomes).toMatchObject({ logprobs: 'passed', snapshots: 'handled' });
      watching = true;
      const { id } = await platform.run(specOn(name));
      expect(await fingerprint({ ...platform, server }, id)).toEqual(twin);
      expect(openDuringStep).toEqual([0, 0, 0]);

      await chat((await lastCheckpoint(platform, id)).id);
      expect(server.samples.at(-1)?.updates).toBe(3);
      expect(byPath).toEqual([]);
      await expect.poll(() => server.liveModels, { timeout: 60_000 }).toEqual([]);
    },
  );

  it('samples more versions than it has slots, one after another', async () => {
    let slots = Infinity;
    const full = { status: 400, body: { detail: 'Maximum number of LoRA adapters (2) reached' } };
    const { server, name } = await addCluster(
      { intercept: ({ route }) => (route === 'create_model' && server.liveModels.length >= slots ? full : undefined) },
      'skyrl-megatron',
    );
    const { id } = await platform.run(specOn(name, { steps: 2 }, { checkpoints: { every: 1, keepLast: 5 } }));
    await expect.poll(() => server.liveModels, { timeout: 60_000 }).toEqual([]);
    const checkpoints = await platform.db.prisma.checkpoint.findMany({ where: { runId: id } });
    slots = 1;
    await Promise.all([...checkpoints, ...checkpoints].map((checkpoint) => chat(checkpoint.id)));
    expect(
      server.samples
        .slice(-6)
        .map(({ updates }) => updates)
        .sort(),
    ).toEqual([0, 0, 1, 1, 2, 2]);
    slots = 0;
    await expect(chat(checkpoints[0]!.id)).rejects.toThrow('Maximum number of LoRA adapters');
  });
});

describe('a launch', () => {
  it('warns of a server that has neither a profile nor a test', async () => {
    const { name } = await addCluster({});
    expect((await prepare(name)).warnings).toEqual([expect.stringContaining('has not been tested')]);
    await tested(platform, name);
    expect((await prepare(name)).warnings).toEqual([]);
  });

  it.each<[Quirk, RegExp]>([
    ['sampler_disagrees', /failed its test.*log-probs differ.*choose another cluster/],
    ['averages_loss', /failed its test.*Two calls give another update/],
  ])('is refused where Test found %s, unless it only evaluates', async (quirk, reason) => {
    const { name } = await addCluster({ quirks: [quirk] }, 'tuft');
    await tested(platform, name);
    await expect(prepare(name)).rejects.toThrow(reason);
    await prepare(name, { steps: 0 });
  });

  it('refuses what a profile rules out, and labels what gives way', async () => {
    const { name } = await addCluster({}, 'skyrl-fsdp');
    const plain = { loss: { kl: 0 } };
    await expect(prepare(name)).rejects.toThrow(/training\.loss\.kl.*Set this to 0/);
    await expect(prepare(name, { loss: { kl: 0, kind: 'cispo' } })).rejects.toThrow(/ignores the clipping bounds/);
    await expect(prepare(name, { ...plain, beta2: 0.99 })).rejects.toThrow(/training\.beta2.*ignores this setting/);
    const judged = { models: { policy: { cluster: name }, judge: { cluster: name } } };
    await expect(prepare(name, plain, judged)).rejects.toThrow(/cannot sample its base model/);
    expect((await prepare(name, plain)).approximations).toEqual([expect.stringContaining('own Adam settings')]);
    expect((await platform.api.clusters.list.query()).at(-1)?.maxRuns).toBe(1);
  });
});

describe('Test', () => {
  it('shows its progress, and is called off when the address changes', async () => {
    let release = () => {};
    const held = new Promise<void>((resolve) => {
      release = resolve;
    });
    const { name } = await addCluster({ intercept: ({ route }) => (route === 'optim_step' ? held : undefined) });
    const row = async () => (await platform.api.clusters.list.query()).at(-1);
    await platform.api.clusters.test.mutate({ name });
    await expect.poll(async () => (await row())?.testing?.waiting, { timeout: 60_000 }).toHaveLength(4);
    expect((await row())?.testing?.findings).toMatchObject([{ id: 'logprobs', outcome: 'passed' }]);
    await platform.db.prisma.cluster.update({ where: { name }, data: { testingUntil: new Date(0) } });
    expect((await row())?.testError).toMatch(/stopped during the test/);
    await platform.api.clusters.save.mutate({ name, kind: 'tinker', url: platform.server.url });
    release();
    expect(await row()).toMatchObject({ testing: null, tested: null, testError: null });
  });

  it('keeps the last result, and the key, to itself when the server then refuses', async () => {
    const apiKey = 'tml-very-secret';
    let refusing = false;
    const refusal = { status: 401, body: { detail: `Unknown key ${apiKey}` } };
    const { name } = await addCluster({ apiKey, intercept: () => (refusing ? refusal : undefined) });
    const before = await tested(platform, name);
    refusing = true;
    const after = await tested(platform, name);
    expect(after).toMatchObject({ tested: before.tested, testError: expect.stringContaining('Unknown key [key]') });
    expect(JSON.stringify(await platform.db.prisma.cluster.findMany())).not.toContain(apiKey);
  });

  it('searches a retrieval server, on which no model can be placed', async () => {
    let hits: object[] = [{ document: { id: '1', contents: '"Title"\nText' }, score: 1 }];
    const retriever = createServer(async (request, response) => {
      const { queries } = (await json(request)) as { queries: string[] };
      response.statusCode = request.url === '/retrieve' ? 200 : 404;
      response.end(JSON.stringify({ result: queries.map(() => hits) }));
    }).listen(0, '127.0.0.1');
    await once(retriever, 'listening');
    onTestFinished(async () => {
      retriever.close();
      await platform.api.clusters.delete.mutate({ name: 'wiki' });
    });
    const url = `http://127.0.0.1:${(retriever.address() as AddressInfo).port}`;
    await platform.api.clusters.save.mutate({ name: 'wiki', kind: 'retriever', url });
    expect((await tested(platform, 'wiki')).outcomes).toEqual({ retrieve: 'passed' });
    hits = [];
    expect((await tested(platform, 'wiki')).outcomes).toEqual({ retrieve: 'failed' });
    await expect(prepare('wiki')).rejects.toThrow(/is a retrieval server/);
  });

  it('is run on every cluster by `sparring doctor`, which fails if one does', async () => {
    const { name } = await addCluster({ quirks: ['drops_stop_token'] });
    const { code, stdout, stderr } = await cli(['doctor', '--json', '--url', platform.url], {
      env: { SPARRING_TOKEN: TEST_TOKEN },
    });
    const { ok, checks } = JSON.parse(stdout) as { ok: boolean; checks: Record<string, string>[] };
    const named = (outcome: string) =>
      checks.filter((each) => each.outcome === outcome).map((each) => `${each.cluster}/${each.id}`);
    expect([code, ok, named('failed')]).toEqual([1, false, [`${name}/logprobs`]]);
    expect(named('passed')).toEqual(
      expect.arrayContaining(['null/workers', 'null/sandbox', 'local/resume', 'chat/chat', 'chat/embeddings']),
    );
    expect(named('absent')).toEqual(['chat/json']);
    expect(stderr).toMatch(/did not pass.*lack the token/);
  });
});
