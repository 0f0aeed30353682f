import type { Message } from '@sparring/core';
import { z } from 'zod';
import { detailOf, type Reply, saysTooLong, shaped } from '../http/reply';

export type ChatPart = { type: 'text'; text: string } | { type: 'image_url'; image_url: { url: string } };

export interface ChatRequest {
  model: string;
  messages: readonly { role: Message['role']; content: string | ChatPart[] }[];
  maxTokens: number;
  temperature: number;
  seed?: number;
  stop?: readonly string[];
  /** Asks for a reply of this shape. Not every server enforces it, so validate the text anyway. */
  jsonSchema?: object;
  thinking?: boolean;
  signal?: AbortSignal;
}

export interface ChatResult {
  text: string;
  reasoning?: string;
  /** `length` also covers a reply that the server cut short for a reason of its own. */
  stop: 'stop' | 'length';
  usage: { prompt: number; sampled: number };
}

/** Fields that some servers need and that others refuse by name. A refused one is left out from then on. */
const NEGOTIABLE = [
  'top_p',
  'top_k',
  'min_p',
  'repetition_penalty',
  'chat_template_kwargs',
  'reasoning_effort',
  'response_format',
];

export function chatBody(request: ChatRequest, refused: ReadonlySet<string>): Record<string, unknown> {
  const { model, messages, maxTokens, temperature, seed, stop, jsonSchema, thinking } = request;
  const body = {
    model,
    messages: messages.map(({ role, content }) => ({ role, content })),
    [refused.has('max_tokens') ? 'max_completion_tokens' : 'max_tokens']: maxTokens,
    temperature,
    // Stated, because llama.cpp and a model's generation config on vLLM otherwise reshape the distribution.
    top_p: 1,
    top_k: -1,
    min_p: 0,
    repetition_penalty: 1,
    seed,
    stop: stop?.length ? stop : undefined,
    response_format: jsonSchema && { type: 'json_schema', json_schema: { name: 'reply', schema: jsonSchema } },
    chat_template_kwargs: thinking === undefined ? undefined : { enable_thinking: thinking },
    // Ollama's switch for the same thing.
    reasoning_effort: thinking === false ? 'none' : undefined,
  };
  return Object.fromEntries(
    Object.entries(body).filter(([field, value]) => value !== undefined && !refused.has(field)),
  );
}

/** The fields of `body` that this reply refuses and that the request can do without. */
export function refusedFields(reply: Reply, body: Record<string, unknown>): string[] {
  if ((reply.status !== 400 && reply.status !== 422) || saysTooLong(reply.body.toString())) return [];
  const detail = detailOf(reply);
  const renamed = /unsupported|not supported/i.test(detail) && detail.includes('max_completion_tokens');
  return [...NEGOTIABLE, ...(renamed ? ['max_tokens'] : [])].filter((field) => field in body && detail.includes(field));
}

const choiceSchema = z.object({
  message: z.object({
    content: z.string().nullish(),
    reasoning: z.string().nullish(),
    reasoning_content: z.string().nullish(),
  }),
  finish_reason: z.string().nullish(),
});

const chatSchema = z.object({
  choices: z.tuple([choiceSchema], z.unknown()),
  usage: z.object({ prompt_tokens: z.number().nullish(), completion_tokens: z.number().nullish() }).nullish(),
});

/** For servers with no reasoning parser. The opening tag may have been in the prompt, and the closing one cut off. */
function splitThinking(content: string): { text: string; reasoning?: string } {
  const opening = /^\s*<think>/.exec(content)?.[0] ?? '';
  const end = content.indexOf('</think>');
  // Without the opening tag only a closing tag at the start of a line counts, since a judge may quote one.
  const closesPromptsBlock = content[end - 1] === '\n' && !content.slice(0, end).includes('<think>');
  if (!opening && !closesPromptsBlock) return { text: content };
  if (end < 0) return { text: '', reasoning: content.slice(opening.length).trim() };
  const text = content.slice(end + '</think>'.length).trimStart();
  return { text, reasoning: content.slice(opening.length, end).trim() };
}

export function readChat(json: unknown): ChatResult {
  const { choices, usage } = shaped(chatSchema, json);
  const [{ message, finish_reason }] = choices;
  const parsed = message.reasoning ?? message.reasoning_content;
  const content = message.content ?? '';
  const { text, reasoning } = parsed ? { text: content, reasoning: parsed } : splitThinking(content);
  return {
    text,
    ...(reasoning && { reasoning }),
    stop: ['length', 'abort', 'repetition', 'content_filter', 'error'].includes(finish_reason ?? '')
      ? 'length'
      : 'stop',
    usage: { prompt: usage?.prompt_tokens ?? 0, sampled: usage?.completion_tokens ?? 0 },
  };
}
