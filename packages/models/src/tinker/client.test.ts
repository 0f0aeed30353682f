import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { type AdamSettings, ChatTokenizer, localCounter, TinkerClient, type TinkerOptions } from '../index';
import {
  type Fault,
  type InterceptedCall,
  type ScriptedOptions,
  scriptedTokenizerFiles,
  startScriptedServer,
} from '../scripted';

const adam: AdamSettings = { learningRate: 0.1, beta1: 0.9, beta2: 0.95, epsilon: 1e-8, weightDecay: 0, gradClip: 1 };
const data = [
  { tokens: [1, 2, 3], weights: [0, 1] },
  { tokens: [4, 5], weights: [0.5] },
];
const tokenizer = new ChatTokenizer(scriptedTokenizerFiles);
const request = { prompt: [72, 105], count: 1, maxTokens: 20, temperature: 1, seed: 3, stop: tokenizer.stopFor() };

async function setUp(script: ScriptedOptions = {}, options: Partial<TinkerOptions> = {}) {
  const calls: InterceptedCall[] = [];
  const queued: { name: string; fault: Fault }[] = [];
  const server = await startScriptedServer({
    ...script,
    async intercept(call) {
      calls.push(call);
      const index = queued.findIndex(({ name }) => name === call.route || name === `result of ${call.resultOf}`);
      return index >= 0 ? queued.splice(index, 1)[0]!.fault : ((await script.intercept?.(call)) ?? undefined);
    },
  });
  onTestFinished(() => server.close());
  const client = new TinkerClient({ url: server.url, apiKey: script.apiKey, ...options });
  const session = await client.openSession();
  onTestFinished(() => session.close());
  const model = await session.createModel({ baseModel: 'starter', rank: 4, seed: 1 });
  return {
    ...{ server, client, session, model, queued },
    sampler: client.sampler(await model.snapshot(), localCounter()),
    callsTo: (route: string) => calls.filter((call) => call.route === route),
    /** The next calls to a route, or polls for `result of <route>`, meet these faults. */
    fail: (name: string, ...faults: Fault[]) => queued.push(...faults.map((fault) => ({ name, fault }))),
    async train() {
      const { logprobs } = await model.forwardBackward(data, 'cross_entropy');
      await model.optimStep(adam);
      return { logprobs, weights: server.weightsOf(model.id), steps: server.updates.length };
    },
  };
}

describe('training', () => {
  it('sends calls in the order made, in chunks of the size that the server asks for', async () => {
    const { model, callsTo, server } = await setUp({
      intercept: ({ route }) =>
        route === 'client/config' ? { status: 200, body: { fwdbwd_max_chunk_len: 1 } } : undefined,
    });
    const [pass, metrics] = await Promise.all([model.forwardBackward(data, 'cross_entropy'), model.optimStep(adam)]);
    expect([...callsTo('forward_backward'), ...callsTo('optim_step')].map(({ body }) => body.seq_id)).toEqual([
      2, 3, 4,
    ]);
    expect(server.updates).toMatchObject([{ adam, passes: [{ data: [data[0]] }, { data: [data[1]] }] }]);
    expect(pass.logprobs.map((row) => row.length)).toEqual([2, 1]);
    expect(metrics).toEqual({
      grad_norm: expect.closeTo(Math.hypot(1, 0.5), 6),
      loss: expect.closeTo(pass.metrics.loss!),
    });
  });

  it('refuses bad data and names before sending anything, and stays usable', async () => {
    const { model, callsTo, train } = await setUp();
    await expect(model.forwardBackward([...data, { tokens: [1, 2] }], 'cross_entropy')).rejects.toThrow(
      /Datum 2 needs 1/,
    );
    await expect(model.forwardBackward([{ tokens: [1, 2], weights: [1e39] }], 'cross_entropy')).rejects.toThrow(
      /finite/,
    );
    await expect(model.saveState('../up')).rejects.toThrow(/cannot name a checkpoint/);
    expect(callsTo('forward_backward')).toEqual([]);
    expect((await train()).steps).toBe(1);
  });

  const faults: Fault[] = ['drop_reply', 'garbage', { status: 500 }, { status: 429 }, { status: 408 }];
  const targets = ['forward_backward', 'optim_step', 'result of forward_backward', 'result of optim_step'];
  it.each(faults.map((fault) => [fault]))('trains exactly once through %j on every call', async (fault) => {
    const [calm, troubled] = await Promise.all([setUp(), setUp()]);
    for (const target of targets) troubled.fail(target, fault, fault);
    expect(await troubled.train()).toEqual(await calm.train());
    expect(troubled.queued).toEqual([]);
  });

  it('sends again after silence, and waits out a held poll while the server is alive', async () => {
    const [calm, troubled] = await Promise.all([setUp(), setUp({}, { timeoutMs: 500 })]);
    troubled.fail('optim_step', 'hang');
    troubled.fail('result of optim_step', 'hang');
    expect(await troubled.train()).toEqual(await calm.train());
    expect(troubled.callsTo('healthz')).not.toEqual([]);
  });

  it('carries on when TuFT refuses the retry of a call that it had applied', async () => {
    const [calm, tuft] = await Promise.all([setUp(), setUp({ quirks: ['conflict_on_repeat', 'json_results'] })]);
    tuft.fail('forward_backward', 'drop_reply');
    tuft.fail('optim_step', 'drop_reply');
    expect(await tuft.train()).toEqual(await calm.train());
  });

  it('does not take a conflict that follows no retry as its own success', async () => {
    const { model, fail } = await setUp();
    fail('result of optim_step', { status: 409, body: { detail: 'Sequence conflict: expected 3, got 2.' } });
    await expect(model.optimStep(adam)).rejects.toMatchObject({ kind: 'lost' });
  });

  it.each<[string, Fault, string]>([
    ['optim_step', 'drop_reply', 'lost'],
    ['optim_step', { status: 429 }, 'unavailable'],
    ['result of optim_step', { status: 503 }, 'lost'],
    ['result of optim_step', { status: 410 }, 'lost'],
    ['result of optim_step', { status: 200, body: { error: null } }, 'lost'],
    ['result of optim_step', { status: 200, body: { error: 'Bad eps', category: 'user' } }, 'rejected'],
    ['result of optim_step', { status: 422, body: { detail: [{ msg: 'Bad eps' }] } }, 'rejected'],
  ])('reports %s meeting %j as %s, and then refuses to train on', async (target, fault, kind) => {
    const { model, fail, callsTo } = await setUp({}, { patienceMs: 0, timeoutMs: 60_000 });
    fail(target, fault);
    await expect(model.optimStep(adam)).rejects.toMatchObject({ kind });
    await expect(model.forward(data)).rejects.toMatchObject({ kind: 'lost' });
    expect(callsTo('forward_backward')).toEqual([]);
  });

  it('resumes from a checkpoint after the server restarts', async () => {
    const { server, client, model, sampler, train } = await setUp();
    await train();
    const path = await model.saveState('step-1');
    const { weights } = await train();
    server.restart();
    await expect(model.optimStep(adam)).rejects.toMatchObject({ kind: 'lost' });
    await expect(sampler.sample(request)).rejects.toMatchObject({ kind: 'lost' });
    await client.unloadModel(model.id);

    const session = await client.openSession();
    const restored = await session.createModel({ baseModel: 'starter', rank: 4, from: { path, optimizer: true } });
    await restored.forwardBackward(data, 'cross_entropy');
    await restored.optimStep(adam);
    expect(server.weightsOf(restored.id)).toBe(weights);
    await session.close();
    expect(server.liveModels).toEqual([]);
  });

  it('frees the new model when its checkpoint is missing', async () => {
    const { server, session, model } = await setUp();
    const from = { path: 'tinker://none/weights/none', optimizer: true };
    await expect(session.createModel({ baseModel: 'starter', rank: 4, from })).rejects.toMatchObject({
      kind: 'rejected',
    });
    expect(server.liveModels).toEqual([model.id]);
  });
});

describe('sampling', () => {
  it('honours stops and limits, and agrees with scoring and with passes', async () => {
    const { sampler, model } = await setUp({ reply: ({ index }) => ['ok', 'a</s>b', 'far too long'][index]! });
    const samples = await sampler.sample({ ...request, count: 3, maxTokens: 6, stop: tokenizer.stopFor(['</s>']) });
    expect(samples.map(({ tokens, stop }) => [tokenizer.decode(tokens).text, stop])).toEqual([
      ['ok', 'stop'],
      ['a</s>', 'stop'],
      ['far to', 'length'],
    ]);
    const tokens = [...request.prompt, ...samples[0]!.tokens];
    const [scored] = await model.forward([{ tokens }]);
    expect(tokens.at(-1)).toBe(tokenizer.endOfTurn);
    expect(scored!.slice(1)).toEqual(samples[0]!.logprobs);
    expect(await sampler.promptLogprobs(tokens)).toEqual([null, ...scored!]);
  });

  it('keeps the seq_id for a retry, and takes a new one when the result is lost', async () => {
    const { sampler, fail, callsTo } = await setUp();
    const expected = await sampler.sample(request);
    fail('asample', 'drop_reply');
    fail('result of asample', { status: 200, body: { type: 'try_again' } }, { status: 400 }, { status: 404 });
    expect(await sampler.sample(request)).toEqual(expected);
    expect(callsTo('asample').map(({ body }) => body.seq_id)).toEqual([0, 1, 1, 2]);
  });

  const answer = (logprobs: unknown, prompt_logprobs?: unknown): Fault => ({
    status: 200,
    body: { sequences: [{ stop_reason: 'stop', tokens: [7, 8], logprobs }], prompt_logprobs },
  });

  it.each([[[0, 0]], [[-1]], [[-1, null]], [null]])('refuses the log-probs %j', async (logprobs) => {
    const { sampler, fail } = await setUp();
    fail('result of asample', answer(logprobs));
    await expect(sampler.sample(request)).rejects.toMatchObject({ kind: 'rejected' });
  });

  it('accepts all zeros at temperature 0, and from a policy that scoring shows to be that sure', async () => {
    const { sampler, fail } = await setUp();
    fail('result of asample', answer([0, 0]), answer([0, 0]), answer([-1, -1], [null, -4, -1e-7, 0]));
    expect(await sampler.sample({ ...request, temperature: 0 })).toMatchObject([{ logprobs: [0, 0] }]);
    expect(await sampler.sample(request)).toMatchObject([{ logprobs: [0, 0] }]);
  });

  it('restores the empty first prompt log-prob that SkyRL leaves out', async () => {
    const { sampler, fail } = await setUp();
    fail('result of asample', answer([-1, -1], [-2, -3]));
    expect(await sampler.promptLogprobs([1, 2, 3])).toEqual([null, -2, -3]);
  });

  it('reports an overlong prompt without retrying', async () => {
    const { sampler, callsTo } = await setUp({ contextLength: 10 });
    await expect(sampler.sample(request)).rejects.toMatchObject({ kind: 'context_length' });
    expect(callsTo('asample')).toHaveLength(1);
  });

  it('stops waiting when aborted', async () => {
    const controller = new AbortController();
    const reason = new Error('Cancelled');
    const { sampler } = await setUp({
      reply: () => new Promise(() => {}),
      intercept: ({ resultOf }) => (resultOf === 'asample' ? controller.abort(reason) : undefined),
    });
    await expect(sampler.sample({ ...request, signal: controller.signal })).rejects.toBe(reason);
  });
});

describe('the connection', () => {
  it('sends no null, and none of the newer fields that TuFT refuses', async () => {
    const { sampler, callsTo } = await setUp();
    await sampler.sample(request);
    const routes = ['create_session', 'create_model', 'save_weights_for_sampler', 'asample'];
    const sent = JSON.stringify(routes.map((route) => callsTo(route)[0]!.body));
    expect(sent).not.toMatch(/null|display_name|optimizer_config|"kind"|topk_sample|prompt_alt|record_stability/);
  });

  it('beats until the session is closed', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => void vi.useRealTimers());
    const { session, callsTo } = await setUp();
    vi.advanceTimersByTime(20_000);
    await vi.waitFor(() => expect(callsTo('session_heartbeat')).toHaveLength(2), { timeout: 60_000, interval: 10 });
    const timers = vi.getTimerCount();
    await session.close();
    expect(vi.getTimerCount()).toBe(timers - 1);
  });

  it('names the host and the cause in one line, and never the key', async () => {
    const { client, server, fail } = await setUp({ apiKey: 'tml-secret' }, { patienceMs: 0, timeoutMs: 60_000 });
    const { host } = new URL(server.url);
    fail('get_server_capabilities', { status: 401, body: { detail: 'Bad key\ntml-secret' } });
    await expect(client.capabilities()).rejects.toMatchObject({
      kind: 'auth',
      message: `${host} refused the API key (HTTP 401): Bad key [key]`,
    });
    await server.close();
    await expect(client.capabilities()).rejects.toMatchObject({
      kind: 'unavailable',
      message: expect.stringContaining(host),
    });
    expect(() => new TinkerClient({ url: 'localhost:8000' })).toThrow(/must start with http/);
    expect(() => new TinkerClient({ url: server.url, apiKey: 'tml-secret\n' })).toThrow(/line break/);
  });

  it('gives up at once when Retry-After is beyond its patience', async () => {
    const { client, fail, callsTo } = await setUp();
    fail('get_server_capabilities', { status: 429, headers: { 'retry-after': '86400' } });
    await expect(client.capabilities()).rejects.toMatchObject({ kind: 'unavailable' });
    expect(callsTo('get_server_capabilities')).toHaveLength(1);
  });

  it('trades the key for a token where the server asks, and renews it before it expires', async () => {
    const jwt = (exp: number) => `a.${Buffer.from(JSON.stringify({ exp })).toString('base64url')}.c`;
    const [expiring, lasting] = [jwt(Date.now() / 1000 + 5), jwt(Date.now() / 1000 + 3600)];
    const { server, fail, callsTo } = await setUp();
    fail('client/config', { status: 200, body: { pjwt_auth_enabled: true } });
    fail('auth/token', { status: 200, body: { jwt: expiring } }, { status: 200, body: { jwt: lasting } });
    const client = new TinkerClient({ url: `${server.url}/api/v1/`, apiKey: 'tml-secret' });
    for (let i = 0; i < 3; i++) await client.capabilities();
    const keys = callsTo('get_server_capabilities').map(({ headers }) => headers['x-api-key']);
    expect(keys).toEqual([expiring, lasting, lasting]);

    const replacement = jwt(Date.now() / 1000 + 7200);
    fail('get_server_capabilities', { status: 401 });
    fail('auth/token', { status: 200, body: { jwt: replacement } });
    await client.capabilities();
    expect(callsTo('get_server_capabilities').at(-1)?.headers['x-api-key']).toBe(replacement);
  });

  it('follows a redirect only for a download, and without the key', async () => {
    const { client, model, fail, server } = await setUp({ apiKey: 'tml-secret' });
    const storage = await setUp();
    const redirect = { status: 302, headers: { location: `${storage.server.url}/api/v1/file` } };
    fail('get_server_capabilities', redirect);
    await expect(client.capabilities()).rejects.toMatchObject({ kind: 'rejected' });
    expect(storage.callsTo('file')).toEqual([]);

    const path = await model.saveSampler('final');
    const archive = `training_runs/${model.id}/checkpoints/sampler_weights/final/archive`;
    fail(archive, { status: 503, headers: { 'retry-after': '0.01' } }, redirect, {
      status: 200,
      body: { url: 'file:///a' },
    });
    storage.fail('file', { status: 200, body: 'archive' });
    expect(await (await client.downloadCheckpoint(path)).text()).toBe('archive');
    expect(JSON.stringify(storage.callsTo('file'))).not.toContain('tml-secret');
    await expect(client.downloadCheckpoint(path)).rejects.toThrow(/on its own disk/);

    await client.deleteCheckpoint(path);
    await client.deleteCheckpoint(path);
    expect(server.checkpoints).toEqual([]);
  });
});
