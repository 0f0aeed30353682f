import { z } from 'zod';
import { shaped } from '../http/reply';
import type { ChatResult } from './chat';

/** A chat completion as the server gave it. */
export interface Completion {
  content: string;
  /** What the server's own parser took for the thought. */
  reasoning: string;
  countsReasoning: boolean;
  cutShort: boolean;
  /** The stop string that ended it, or `null` when none did. Only vLLM and SGLang say. */
  matchedStop?: string | null;
  usage: ChatResult['usage'];
}

const words = z.string().nullish();
const count = z.number().nullish();
/** A number is the id of a token that ends the turn. */
const stopCause = z.union([z.string(), z.number()]).nullish();

/** Mistral sends a thought as a part that holds parts of its own. */
const partSchema = z.object({
  type: words,
  text: words,
  thinking: z.union([z.string(), z.array(z.object({ text: words }))]).nullish(),
});

const choiceSchema = z.object({
  message: z.object({
    content: z.union([z.string(), z.array(partSchema)]).nullish(),
    reasoning: words,
    reasoning_content: words,
  }),
  finish_reason: words,
  stop_reason: stopCause,
  matched_stop: stopCause,
});

const completionSchema = z.object({
  choices: z.tuple([choiceSchema], z.unknown()),
  usage: z
    .object({
      prompt_tokens: count,
      completion_tokens: count,
      completion_tokens_details: z.object({ reasoning_tokens: count }).nullish(),
    })
    .nullish(),
});

const CUT_SHORT = ['length', 'model_length', 'abort', 'repetition', 'content_filter', 'error'];

const textOf = (value: string | { text?: string | null }[] | null | undefined) =>
  typeof value === 'string' ? value : (value ?? []).map((part) => part.text ?? '').join('');

export function readCompletion(json: unknown): Completion {
  const { choices, usage } = shaped(completionSchema, json);
  const [{ message, finish_reason, stop_reason, matched_stop }] = choices;
  const parts = Array.isArray(message.content) ? message.content : [];
  const cause = matched_stop === undefined ? stop_reason : matched_stop;
  return {
    content: textOf(message.content),
    reasoning: message.reasoning || message.reasoning_content || parts.map((part) => textOf(part.thinking)).join(''),
    countsReasoning: Boolean(usage?.completion_tokens_details?.reasoning_tokens),
    cutShort: CUT_SHORT.includes(finish_reason ?? ''),
    matchedStop: typeof cause === 'number' ? null : cause,
    usage: { prompt: usage?.prompt_tokens ?? 0, sampled: usage?.completion_tokens ?? 0 },
  };
}
