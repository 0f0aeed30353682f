import type { Message } from '@sparring/core';

export type ChatPart = { type: 'text'; text: string } | { type: 'image_url'; image_url: { url: string } };

export interface ChatRequest {
  model: string;
  messages: readonly { role: Message['role']; content: string | ChatPart[] }[];
  /** Lowered when the server has less room. */
  maxTokens: number;
  temperature: number;
  /** Default: 1, which cuts nothing. */
  topP?: number;
  /** Default: no limit. */
  topK?: number;
  seed?: number;
  /** The visible reply ends after the first of these, which stays in it. One inside a thought ends nothing. */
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

export type ChatBody = Record<string, unknown>;

/** The most that OpenAI takes. The text is cut after the others once it is here. */
const MAX_STOPS = 4;

/** Names one value of a field, for a server that refuses it and may take others. */
export const settingOf = (field: string, value: unknown) => `${field}=${JSON.stringify(value)}`;

/** `refused` holds the fields and the settings to leave out. A `maxTokens` of `Infinity` leaves the limit to the server. */
export function chatBody(request: ChatRequest, refused: ReadonlySet<string>): ChatBody {
  const { model, messages, maxTokens, temperature, topP, topK, seed, stop, jsonSchema, thinking } = request;
  const body = {
    model,
    messages: messages.map(({ role, content }) => ({ role, content })),
    [refused.has('max_tokens') ? 'max_completion_tokens' : 'max_tokens']: maxTokens < Infinity ? maxTokens : undefined,
    temperature,
    // Stated, because llama.cpp and a model's generation config on vLLM otherwise reshape the distribution.
    top_p: topP ?? 1,
    top_k: topK ?? -1,
    min_p: 0,
    repetition_penalty: 1,
    seed,
    stop: stop?.length ? stop.slice(0, MAX_STOPS) : undefined,
    response_format: jsonSchema && { type: 'json_schema', json_schema: { name: 'reply', schema: jsonSchema } },
    chat_template_kwargs: thinking === undefined ? undefined : { enable_thinking: thinking },
    // Ollama's switch for the same thing.
    reasoning_effort: thinking === false ? 'none' : undefined,
  };
  const isRefused = (field: string, value: unknown) =>
    field !== 'messages' && (refused.has(field) || refused.has(settingOf(field, value)));
  return Object.fromEntries(
    Object.entries(body).filter(([field, value]) => value !== undefined && !isRefused(field, value)),
  );
}
