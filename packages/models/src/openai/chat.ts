import type { Message } from '@sparring/core';
import { detailOf, type Reply, saysTooLong } from '../http/reply';

export type ChatPart = { type: 'text'; text: string } | { type: 'image_url'; image_url: { url: string } };

export interface ChatRequest {
  model: string;
  messages: readonly { role: Message['role']; content: string | ChatPart[] }[];
  maxTokens: number;
  temperature: number;
  /** Default: 1, which cuts nothing. */
  topP?: number;
  /** Default: no limit. */
  topK?: number;
  seed?: number;
  stop?: readonly string[];
  /** Asks for a reply of this shape. Not every server enforces it, so validate the text anyway. */
  jsonSchema?: object;
  thinking?: boolean;
  signal?: AbortSignal;
}

export interface ChatResult {
  /** The visible reply. */
  text: string;
  reasoning?: string;
  /** The reply ended inside its thought, so `text` is empty. */
  unfinishedThought?: true;
  /** The server thought, and does not show it. */
  hiddenThought?: true;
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
  const { model, messages, maxTokens, temperature, topP, topK, seed, stop, jsonSchema, thinking } = request;
  const body = {
    model,
    messages: messages.map(({ role, content }) => ({ role, content })),
    [refused.has('max_tokens') ? 'max_completion_tokens' : 'max_tokens']: maxTokens,
    temperature,
    // Stated, because llama.cpp and a model's generation config on vLLM otherwise reshape the distribution.
    top_p: topP ?? 1,
    top_k: topK ?? -1,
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
