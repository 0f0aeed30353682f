import { range } from '@sparring/core';
import { expect, it, onTestFinished } from 'vitest';
import { retryAfterMs } from '../http/reply';
import { type ChatRequest, OpenAiClient, type OpenAiOptions } from '../index';
import { type Fault, type ScriptedOptions, startScriptedServer } from '../scripted';

const request: ChatRequest = {
  model: 'judge',
  messages: [{ role: 'user', content: 'Hi' }],
  maxTokens: 9,
  temperature: 0,
};

async function setUp(script: ScriptedOptions = {}, options: Partial<OpenAiOptions> = {}) {
  const server = await startScriptedServer(script);
  onTestFinished(() => server.close());
  return { server, client: new OpenAiClient({ url: `${server.url}/v1/`, apiKey: script.apiKey, ...options }) };
}

it('lists models, and passes on every setting of a chat', async () => {
  const { server, client } = await setUp({ models: ['judge'], apiKey: 'sk-secret', chat: () => 'Yes. No' });
  const full = { ...request, seed: 4, stop: [' '], jsonSchema: { type: 'object' }, thinking: false };
  expect(await client.models()).toEqual(['judge']);
  expect(await client.chat(full)).toEqual({ text: 'Yes.', stop: 'stop', usage: { prompt: 2, sampled: 4 } });
  expect(await client.chat({ ...request, maxTokens: 2 })).toMatchObject({ text: 'Ye', stop: 'length' });
  expect(server.chats[0]).toEqual(full);
});

it('retries passing faults', async () => {
  const faults: Fault[] = ['drop_reply', 'garbage', { status: 503 }, 'hang'];
  const { client } = await setUp({ intercept: () => faults.shift() }, { timeoutMs: 500 });
  expect(await client.chat(request)).toMatchObject({ text: 'OK' });
  expect(faults).toEqual([]);
});

it.each([
  [
    400,
    { error: { message: "This model's maximum context length is 4096 tokens. Lower max_tokens." } },
    'context_length',
  ],
  [400, { object: 'error', message: "The input is longer than the model's context length" }, 'context_length'],
  [500, { error: { message: 'Too big', type: 'exceed_context_size_error' } }, 'context_length'],
  [404, { error: { message: 'No such model' } }, 'rejected'],
  [403, {}, 'auth'],
])('does not retry HTTP %i %j', async (status, body, kind) => {
  const faults = [{ status, body }];
  const { client } = await setUp({ intercept: () => faults.shift() });
  await expect(client.chat(request)).rejects.toMatchObject({ kind });
});

it('learns which optional fields a strict server refuses', async () => {
  const refusals: Record<string, string> = {
    top_k: 'Unrecognized request argument supplied: top_k',
    max_tokens: "Unsupported parameter: 'max_tokens'. Use 'max_completion_tokens' instead.",
  };
  let calls = 0;
  const { server, client } = await setUp({
    intercept({ body }) {
      calls++;
      const message = Object.entries(refusals).find(([field]) => field in body)?.[1];
      return message ? { status: 400, body: { error: { message } } } : undefined;
    },
  });
  await client.chat(request);
  await client.chat(request);
  expect([calls, server.chats.map((chat) => chat.maxTokens)]).toEqual([4, [9, 9]]);
});

it('keeps to its concurrency', async () => {
  let [active, most] = [0, 0];
  const { client } = await setUp(
    {
      async chat() {
        most = Math.max(most, ++active);
        await new Promise((resolve) => setTimeout(resolve, 20));
        active--;
        return 'OK';
      },
    },
    { concurrency: 2 },
  );
  expect(await Promise.all(range(8).map(() => client.chat(request)))).toHaveLength(8);
  expect(most).toBeLessThanOrEqual(2);
});

it('holds a request back for the rate limit, until it is aborted', async () => {
  const { server, client } = await setUp({}, { requestsPerMinute: 0.01 });
  await client.chat(request);
  await expect(client.chat({ ...request, signal: AbortSignal.timeout(200) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
  expect(server.chats).toHaveLength(1);
});

it('embeds in batches, and matches vectors to texts by index', async () => {
  const { server, client } = await setUp({ embed: (text) => [Number(text)] });
  expect((await client.embed({ model: 'e', texts: range(70).map(String) })).flat()).toEqual(range(70));
  server.options.intercept = () => ({
    status: 200,
    body: { data: [1, 0].map((index) => ({ index, embedding: [index] })) },
  });
  expect(await client.embed({ model: 'e', texts: ['a', 'b'] })).toEqual([[0], [1]]);
});

it.each([
  [
    'llama.cpp',
    500,
    {
      error: {
        code: 500,
        message:
          'input (596 tokens) is too large to process. increase the physical batch size (current batch size: 512)',
        type: 'server_error',
      },
    },
  ],
  ['TEI', 422, { message: 'Input validation error: `inputs` must have less than 512 tokens. Given: 596', code: 422 }],
  ['TEI', 413, { message: 'Input validation error: `inputs` must have less than 512 tokens. Given: 596', code: 413 }],
  ['a proxy', 413, 'Payload Too Large'],
  ['Ollama', 400, { error: { message: 'the input length exceeds the context length', param: null } }],
])('knows a text that is too long to embed from %s (HTTP %i), and sends it once', async (_, status, body) => {
  const faults = [{ status, body }];
  const { client } = await setUp({ intercept: () => faults.shift() });
  await expect(client.embed({ model: 'e', texts: ['long'] })).rejects.toMatchObject({ kind: 'context_length' });
});

it('splits a batch of more texts than the embedder takes', async () => {
  const { client } = await setUp({
    embed: (text) => [Number(text)],
    intercept({ body }) {
      const message = `batch size ${body.input.length} > maximum allowed batch size 4`;
      return body.input.length > 4 ? { status: 422, body: { message, code: 422, type: 'Validation' } } : undefined;
    },
  });
  expect((await client.embed({ model: 'e', texts: range(11).map(String) })).flat()).toEqual(range(11));
});

it('takes the listing of an Ollama that has no models', async () => {
  const { client } = await setUp({ intercept: () => ({ status: 200, body: { object: 'list', data: null } }) });
  expect(await client.models()).toEqual([]);
});

it('reads Retry-After as seconds or as a date', () => {
  const waitFor = (value?: string) =>
    retryAfterMs({ status: 429, headers: { 'retry-after': value }, body: Buffer.of() }, 0);
  expect(['2', 'Thu, 01 Jan 1970 00:00:05 GMT', 'soon', '-1', undefined].map(waitFor)).toEqual([2000, 5000, 0, 0, 0]);
});
