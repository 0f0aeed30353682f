import { z } from 'zod';
import { shaped } from '../http/reply';
import type { ChatResult } from './chat';

const words = z.string().nullish();
const count = z.number().nullish();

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
  const { choices, usage } = shaped(completionSchema, json);
  const [{ message, finish_reason }] = choices;
  const parts = Array.isArray(message.content) ? message.content : [];
  const parsed = message.reasoning || message.reasoning_content || parts.map((part) => textOf(part.thinking)).join('');
  const content = textOf(message.content);
  const { text, reasoning } = parsed ? { text: content, reasoning: parsed } : splitThinking(content);
  const hidden = !reasoning && Boolean(usage?.completion_tokens_details?.reasoning_tokens);
  const stop = CUT_SHORT.includes(finish_reason ?? '') ? 'length' : 'stop';
  return {
    text,
    ...(reasoning && { reasoning }),
    ...(!text && stop === 'length' && (reasoning || hidden) && { unfinishedThought: true }),
    ...(hidden && { hiddenThought: true }),
    stop,
    usage: { prompt: usage?.prompt_tokens ?? 0, sampled: usage?.completion_tokens ?? 0 },
  };
}
