import { describe, expect, it, onTestFinished } from 'vitest';
import { type ChatRequest, OpenAiClient } from '../index';
import { type Fault, startScriptedServer } from '../scripted';

interface Body {
  [field: string]: unknown;
  messages: { content: string }[];
  stop?: string[];
  max_tokens?: number;
}

async function serve(answer: (body: Body) => Fault) {
  const bodies: Body[] = [];
  const server = await startScriptedServer({
    intercept({ body }) {
      bodies.push(body as Body);
      return answer(body as Body);
    },
  });
  onTestFinished(() => server.close());
  const client = new OpenAiClient({ url: `${server.url}/v1`, patienceMs: 0 });
  const chat = (changes: Partial<ChatRequest> = {}, content = 'Hi') =>
    client.chat({ model: 'm', messages: [{ role: 'user', content }], maxTokens: 8192, temperature: 0, ...changes });
  return { bodies, chat };
}

const completion = (message: object, choice: object = {}, usage?: object): Fault => ({
  status: 200,
  body: { choices: [{ index: 0, message, finish_reason: 'stop', ...choice }], usage },
});
const OK = completion({ content: 'OK' });
const refusal = (message: string, param: string | null = null): Fault => ({
  status: 400,
  body: { error: { message, type: 'invalid_request_error', param } },
});

/** What each server adds to a choice, given the stop string that fired. */
const CAUSES = {
  vllm: (stop?: string) => ({ stop_reason: stop ?? null }),
  sglang: (stop?: string) => ({ matched_stop: stop ?? 151645 }),
  silent: () => ({}),
};

/** A model that repeats its prompt, a character to a token, on a server that cuts stop strings off. */
const echo =
  (server: keyof typeof CAUSES, { parser = false, trial = 'OK' } = {}) =>
  ({ messages, stop = [], max_tokens }: Body): Fault => {
    const prompt = messages[0]?.content ?? '';
    const whole = prompt === 'Say OK.' ? trial : prompt;
    const written = whole.slice(0, max_tokens);
    const [fired] = stop.filter((end) => written.includes(end)).sort((a, b) => written.indexOf(a) - written.indexOf(b));
    const text = fired ? written.slice(0, written.indexOf(fired)) : written;
    const [reasoning, content = null] = text.split('</think>');
    const finish_reason = fired || written === whole ? 'stop' : 'length';
    return completion(parser ? { reasoning, content } : { content: text }, { finish_reason, ...CAUSES[server](fired) });
  };

describe('a thought', () => {
  const mistral = [
    { type: 'thinking', thinking: [{ type: 'text', text: 'Hm' }] },
    { type: 'text', text: 'Yes' },
  ];
  it.each([
    [{ content: null, reasoning_content: 'Hm' }, '', 'Hm'],
    [{ content: '\n\nYes', reasoning: 'Hm' }, 'Yes', 'Hm'],
    [{ content: 'Yes', reasoning: '', reasoning_content: 'Hm' }, 'Yes', 'Hm'],
    [{ content: mistral }, 'Yes', 'Hm'],
    [{ content: '<think>\nHm\n</think>\n\nYes' }, 'Yes', 'Hm'],
    [{ content: 'Hm\n</think>\n\nYes' }, 'Yes', 'Hm'],
    [{ content: '<think>Hm' }, '', 'Hm'],
    [
      { content: '<|channel|>analysis<|message|>Hm<|end|><|start|>assistant<|channel|>final<|message|>Yes' },
      'Yes',
      'Hm',
    ],
    [{ content: 'It lacks a </think> tag' }, 'It lacks a </think> tag', undefined],
  ])('is parted from the reply in %j', async (message, text, reasoning) => {
    const { chat } = await serve(() => completion(message, { finish_reason: 'abort' }));
    const result = await chat();
    expect([result.text, result.reasoning?.trim(), result.stop]).toEqual([text, reasoning, 'length']);
    expect(result.unfinishedThought).toBe(text ? undefined : true);
  });

  it.each([
    ['Yes', 'stop', undefined],
    ['', 'length', true],
  ])('is hidden when only its tokens are counted (%j, %s)', async (content, finish_reason, unfinished) => {
    const usage = { completion_tokens: 70, completion_tokens_details: { reasoning_tokens: 64 } };
    const result = await (await serve(() => completion({ content }, { finish_reason }, usage))).chat();
    expect([result.text, result.hiddenThought, result.unfinishedThought]).toEqual([content, true, unfinished]);
  });

  it('that the template opens is unfinished until it is closed, unless a schema or the switch rules it out', async () => {
    const { chat } = await serve(echo('silent'));
    await chat({}, 'Hm\n</think>\nYes');
    const cut = await chat({ maxTokens: 12 }, 'So \\boxed{4}, or is it?\n</think>\nNo');
    expect(cut).toMatchObject({ text: '', reasoning: 'So \\boxed{4}', unfinishedThought: true, stop: 'length' });
    expect(await chat({ jsonSchema: {} }, '{"a": 1}')).toMatchObject({ text: '{"a": 1}' });
    expect(await chat({ thinking: false }, 'Yes')).toMatchObject({ text: 'Yes' });
    expect(await chat({}, 'Hm')).toMatchObject({ text: '', unfinishedThought: true });
  });

  it('is not expected of a plain model that once quotes a closing tag', async () => {
    const { chat } = await serve(echo('vllm'));
    await chat({}, 'Fine.');
    await chat({}, 'It wrote:\n</think>\nand no more.');
    expect(await chat({}, 'Correct.')).toMatchObject({ text: 'Correct.' });
  });

  it('is found by one short trial when the very first replies are cut off', async () => {
    const { chat, bodies } = await serve(echo('vllm', { trial: 'Hm\n</think>\nOK' }));
    const replies = await Promise.all([1, 2, 3].map(() => chat({ maxTokens: 12 }, 'So \\boxed{4}, or is it?')));
    expect(replies.map(({ text, unfinishedThought }) => [text, unfinishedThought])).toEqual(Array(3).fill(['', true]));
    expect(bodies).toHaveLength(4);
  });
});

describe('a stop string', () => {
  const stop = ['</answer>', '</tool_call>'];
  const THINKING = 'I must use <answer></answer>.\n</think>\n\n<answer>4</answer> And more.';

  it.each([
    ['a parser', echo('silent', { parser: true }), THINKING],
    ['no parser', echo('silent'), `<think>${THINKING}`],
    ['no parser, and a template that opens it', echo('sglang', { trial: 'Hm\n</think>\nOK' }), THINKING],
  ])('ends nothing inside a thought, with %s', async (_, server, written) => {
    const { chat, bodies } = await serve(server);
    const expected = { text: '<answer>4</answer>', reasoning: expect.stringContaining('</answer>.'), stop: 'stop' };
    expect(await chat({ stop }, written)).toMatchObject(expected);
    bodies.length = 0;
    expect(await chat({ stop, maxTokens: written.length - 2 }, written)).toMatchObject(expected);
    expect(bodies.map((body) => body.stop)).toEqual([undefined]);
  });

  it.each(['vllm', 'sglang', 'silent'] as const)('stays in the text, though %s cuts it off', async (server) => {
    const { chat, bodies } = await serve(echo(server));
    const call = 'I owe an <answer> later. <tool_call>{"q": 1}</tool_call>';
    expect(await chat({ stop }, `${call} Invented.`)).toMatchObject({ text: call, stop: 'stop' });
    expect(await chat({ stop }, 'No tags.')).toMatchObject({ text: 'No tags.' });
    expect(await chat({ stop, maxTokens: 9 }, '<answer>42</answer>')).toMatchObject({ text: '<answer>4' });
    expect(bodies.at(-1)?.stop).toEqual(stop);
  });

  it.each(['vllm', 'sglang'] as const)('is the one that %s names, or none', async (server) => {
    const { chat } = await serve(echo(server));
    expect(await chat({ stop: ['END'] }, 'Done END more')).toMatchObject({ text: 'Done END' });
    expect(await chat({ stop }, '<answer>4')).toMatchObject({ text: '<answer>4' });
  });

  it('ends nothing where a sentence only names its tag', async () => {
    const { chat } = await serve(echo('vllm'));
    const reply = 'I will reply inside <answer></answer> tags.\n<answer>4</answer>';
    expect(await chat({ stop }, `${reply} More.`)).toMatchObject({ text: reply });
  });

  it('counts beyond the four that are sent', async () => {
    const { chat, bodies } = await serve(echo('silent'));
    expect(await chat({ stop: ['1', '2', '3', '4', '5'] }, 'a5b1')).toMatchObject({ text: 'a5' });
    expect(bodies[0]?.stop).toHaveLength(4);
  });
});

describe('a refused field', () => {
  it('is given up once, for a reasoning model of OpenAI', async () => {
    const { chat, bodies } = await serve((body) => {
      const unknown = ['top_k', 'min_p', 'repetition_penalty'].filter((field) => field in body);
      if (unknown.length > 0) return refusal(`Unrecognized request arguments supplied: ${unknown.join(', ')}`);
      if ('max_tokens' in body)
        return refusal("Unsupported parameter: 'max_tokens'. Use 'max_completion_tokens' instead.", 'max_tokens');
      if ('temperature' in body)
        return refusal("Unsupported value: 'temperature' does not support 0 with this model.", 'temperature');
      const field = ['stop', 'seed'].find((each) => each in body);
      if (field) return refusal(`Unsupported parameter: '${field}' is not supported with this model.`, field);
      return completion({ content: '<answer>4</answer> More.' });
    });
    const request = { stop: ['</answer>'], seed: 7 };
    expect(await chat(request)).toMatchObject({ text: '<answer>4</answer>' });
    bodies.length = 0;
    await chat({ ...request, temperature: 0.7 });
    expect(bodies).toEqual([{ model: 'm', messages: expect.any(Array), max_completion_tokens: 8192, top_p: 1 }]);
  });

  const forbidden = [{ type: 'extra_forbidden', loc: ['body', 'seed'], msg: 'Not permitted', input: 'stop top_k' }];
  it.each<[string, Fault]>([
    ['seed', refusal('This value is unsupported. Use temperature or stop.', 'seed')],
    ['seed', { status: 422, body: { object: 'error', message: { detail: forbidden } } }],
    ['top_p', refusal('`temperature` and `top_p` cannot both be specified for this model.')],
    ['reasoning_effort', refusal('invalid reasoning value: "none" (must be "high", "medium", or "low")')],
    ['response_format', refusal('This model does not support JSON schema output mode')],
    ['response_format', refusal('Missing required parameter.', 'response_format.json_schema.strict')],
  ])('is %s alone in %j', async (field, fault) => {
    const { chat, bodies } = await serve((body) => (field in body ? fault : OK));
    await chat({ seed: 1, stop: ['x'], thinking: false, jsonSchema: {} });
    const [first = {}, second = {}] = bodies;
    expect(Object.keys(first).filter((each) => !(each in second))).toEqual([field]);
  });

  it.each([
    ['The worker stopped, and is not supported.', 1],
    ['temperature must be non-negative, got -1.', 1],
    ['Please stop sending images.', 2],
  ])('is not read into %j', async (message, calls) => {
    const { chat, bodies } = await serve(({ messages }) => (messages[0]?.content === 'Hi' ? refusal(message) : OK));
    await expect(chat({ stop: ['x'] })).rejects.toMatchObject({ kind: 'rejected' });
    expect(bodies).toHaveLength(calls);
    await chat({ stop: ['x'] }, 'Again');
    expect(bodies.at(-1)).toMatchObject({ stop: ['x'], temperature: 0 });
  });

  it('keeps its other values when only one is at fault', async () => {
    const { chat, bodies } = await serve((body) => {
      if (body.top_k === -1) return refusal('top_k must be at least 1');
      const invalid = JSON.stringify(body.response_format ?? '').includes('array');
      return invalid ? refusal("Invalid schema for response_format 'reply'.", 'response_format') : OK;
    });
    await chat({ jsonSchema: { type: 'array' } });
    await chat({ jsonSchema: { type: 'object' }, topK: 20, topP: 0.9 });
    expect(bodies.at(-1)).toMatchObject({ top_k: 20, top_p: 0.9, response_format: { type: 'json_schema' } });
  });
});

describe('a token limit that is too large', () => {
  const CONTEXT = "This model's maximum context length is 4096 tokens";
  const WORDINGS: Record<string, (prompt: number, limit: number) => string> = {
    OpenAI: (prompt, limit) =>
      `${CONTEXT}. However, you requested ${prompt + limit} tokens (${prompt} in the messages, ${limit} in the completion).`,
    vLLM: (prompt, limit) =>
      `'max_tokens' or 'max_completion_tokens' is too large: ${limit}. ${CONTEXT} and your request has ${prompt} input tokens (${limit} > 4096 - ${prompt}).`,
    'newer vLLM': (_, limit) =>
      limit > 4096
        ? `max_tokens=${limit} cannot be greater than max_model_len=max_total_tokens=4096.`
        : `${CONTEXT}. However, you requested ${limit} output tokens and your prompt contains at least ${4097 - limit} input tokens, for a total of at least 4097 tokens.`,
    SGLang: (prompt, limit) =>
      limit > 4096
        ? `max_completion_tokens is too large: ${limit}.This model supports at most 4096 completion tokens.`
        : `Requested token count exceeds the model's maximum context length of 4096 tokens. You requested a total of ${prompt + limit} tokens: ${prompt} tokens from the input messages and ${limit} tokens for the completion.`,
  };

  it.each(Object.entries(WORDINGS))('shrinks to what the prompt leaves, in the words of %s', async (_, wording) => {
    const { chat } = await serve(({ messages, max_tokens }) => {
      const prompt = Number(messages[0]?.content);
      if (prompt + (max_tokens ?? 0) >= 4096) return refusal(wording(prompt, max_tokens ?? 0));
      return completion({ content: String(max_tokens ?? 4095 - prompt) });
    });
    expect(await chat({}, '3000')).toMatchObject({ text: '1095' });
    expect(await chat({}, '100')).toMatchObject({ text: '3995' });
    await expect(chat({}, '5000')).rejects.toMatchObject({ kind: 'context_length' });
  });

  it.each([
    'max_tokens is too large: 8192. This model supports at most 4096 completion tokens, whereas you provided 8192.',
    'Range of max_tokens should be [1, 4096]',
  ])("stays at the model's own after %j", async (message) => {
    const { chat, bodies } = await serve(({ max_tokens = 0 }) => (max_tokens > 4096 ? refusal(message) : OK));
    for (const maxTokens of [8192, 8192, 50]) await chat({ maxTokens });
    expect(bodies.map((body) => body.max_tokens)).toEqual([8192, 4096, 4096, 50]);
  });
});
