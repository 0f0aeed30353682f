import { deriveSeed, type Message, sum } from '@sparring/core';
import type { ChatRequest } from '../openai/chat';
import type { State } from './state';
import type { ChatRecord } from './types';

interface ChatBody {
  model: string;
  messages: ChatRequest['messages'];
  max_tokens?: number;
  max_completion_tokens?: number;
  temperature: number;
  seed?: number;
  stop?: string[];
  response_format?: { json_schema: { schema: object } };
  chat_template_kwargs?: { enable_thinking?: boolean };
}

const EMBEDDING_SIZE = 64;

/** Texts that share words lie close together. */
function bagOfWords(text: string): number[] {
  const counts = new Array<number>(EMBEDDING_SIZE).fill(0);
  for (const word of text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ['']) {
    const place = deriveSeed(word) % EMBEDDING_SIZE;
    counts[place] = (counts[place] ?? 0) + 1;
  }
  const length = Math.hypot(...counts);
  return counts.map((count) => count / length);
}

/** An image is recorded by its address, and leaves a mark in the text. */
function asMessage({ role, content }: ChatBody['messages'][number]): Message {
  if (typeof content === 'string') return { role, content };
  return {
    role,
    content: content.map((part) => (part.type === 'text' ? part.text : '<image>')).join(''),
    images: content.flatMap((part) => (part.type === 'text' ? [] : part.image_url.url)),
  };
}

export function openAiRoutes(state: State, chats: ChatRecord[]) {
  const { options } = state;
  return {
    models: () => ({ object: 'list', data: (options.models ?? ['starter']).map((id) => ({ id, object: 'model' })) }),
    async 'chat/completions'(body: ChatBody) {
      const request: ChatRecord = {
        model: state.served(body.model),
        messages: body.messages.map(asMessage),
        maxTokens: body.max_tokens ?? body.max_completion_tokens ?? Infinity,
        temperature: body.temperature,
        seed: body.seed,
        stop: body.stop,
        jsonSchema: body.response_format?.json_schema.schema,
        thinking: body.chat_template_kwargs?.enable_thinking,
      };
      const promptTokens = sum(request.messages.map((message) => Buffer.byteLength(message.content)));
      state.checkLength(promptTokens);
      chats.push(request);
      const scripted = (await options.chat?.(request)) ?? 'OK';
      const { text, reasoning, stop = 'stop' } = typeof scripted === 'string' ? { text: scripted } : scripted;
      // Chat servers leave the stop string out, and look for it in the thought too.
      const beforeStop = (whole: string) => (body.stop ?? []).reduce((kept, end) => kept.split(end)[0] ?? '', whole);
      const thought = reasoning && beforeStop(reasoning);
      const bytes = Buffer.from(thought === reasoning ? beforeStop(text) : '');
      const sampled = bytes.subarray(0, request.maxTokens);
      const message = { role: 'assistant', content: sampled.toString(), reasoning: thought };
      return {
        choices: [{ index: 0, message, finish_reason: sampled.length < bytes.length ? 'length' : stop }],
        usage: { prompt_tokens: promptTokens, completion_tokens: sampled.length },
      };
    },
    async embeddings(body: { model: string; input: string | string[] }) {
      const model = state.served(body.model);
      const vectors = await Promise.all([body.input].flat().map((text) => (options.embed ?? bagOfWords)(text, model)));
      return { object: 'list', data: vectors.map((embedding, index) => ({ index, embedding })) };
    },
  };
}
