import { type Box, clamp, findTags, isRecord } from '@sparring/core';
import { z } from 'zod';

export const TOOL_NAMES = ['text_search', 'image_search', 'visit'] as const;
export type ToolName = (typeof TOOL_NAMES)[number];

/** One query, region or page of a call. */
export type Item =
  | { tool: 'text_search'; query: string }
  | { tool: 'image_search'; image: number; box: Box }
  | { tool: 'visit'; url: string; goal: string };

export type Turn = {
  /** What breaks the format. The action may be carried out all the same. */
  fault?: string;
} & (
  | { kind: 'answer'; answer: string }
  | { kind: 'call'; items: Item[] }
  /** A call that cannot be run. */
  | { kind: 'error'; error: string }
  | { kind: 'none' }
);

export interface Offer {
  tools: readonly ToolName[];
  images: number;
}

export const RESPONSE_TAG = '<tool_response>';
/** A reply with no action but more words than this is taken for an answer. */
const PROSE_WORDS = 50;

const listOf = <T extends z.ZodType>(item: T) =>
  z.preprocess((value) => (Array.isArray(value) ? value : [value]), z.array(item).min(1));
const text = z.string().trim().min(1);
const edge = z.number().transform((value) => clamp(Math.round(value), 0, 1000));
const box = z
  .tuple([edge, edge, edge, edge])
  .refine(([left, top, right, bottom]) => left < right && top < bottom, 'the box is empty');

const ARGUMENTS: Record<ToolName, (images: number) => z.ZodType<Item[]>> = {
  text_search: () =>
    z.object({ query: listOf(text) }).transform(({ query }) => query.map((query) => ({ tool: 'text_search', query }))),
  image_search: (images) =>
    z
      .object({ regions: listOf(z.object({ img_idx: z.int().min(0).lt(images), bbox_2d: box })) })
      .transform(({ regions }) =>
        regions.map((each) => ({ tool: 'image_search', image: each.img_idx, box: each.bbox_2d })),
      ),
  visit: () =>
    z
      .object({ url: listOf(text), goal: text })
      .transform(({ url, goal }) => url.map((url) => ({ tool: 'visit', url, goal }))),
};

function readCall(source: string, { tools, images }: Offer): Turn {
  let call: unknown;
  try {
    call = JSON.parse(source);
  } catch {
    return { kind: 'error', error: 'The call is not valid JSON.', fault: 'The call is not valid JSON.' };
  }
  const { name, arguments: given } = isRecord(call) ? call : {};
  const tool = tools.find((each) => each === name);
  if (!tool) return { kind: 'error', error: `There is no such tool. You have: ${tools.join(', ') || 'none'}.` };
  const { data, error } = ARGUMENTS[tool](images).safeParse(given);
  if (data) return { kind: 'call', items: data };
  const [issue] = error.issues;
  return {
    kind: 'error',
    error: `Bad arguments for ${tool}: ${issue?.path.join('.') || 'arguments'}: ${issue?.message}.`,
  };
}

function isProse(reply: string): boolean {
  const words = reply.toLowerCase().split(/\s+/).filter(Boolean);
  const triples = new Set(words.slice(2).map((word, i) => `${words[i]} ${words[i + 1]} ${word}`));
  return words.length > PROSE_WORDS && triples.size > words.length / 2;
}

/** A turn up to where the model began to make up a tool's response. */
export const ownText = (reply: string) => reply.split(RESPONSE_TAG)[0] ?? '';

export function readTurn(reply: string, offer: Offer): Turn {
  const actions = findTags(reply, ['thinking', 'tool_call', 'answer']).filter(({ tag }) => tag !== 'thinking');
  const [opened, closed] = ['<thinking>', '</thinking>'].map((tag) => reply.split(tag).length - 1);
  const thinking = opened && opened === closed ? undefined : 'Its thinking tags are missing or unbalanced.';
  const fault = actions.length > 1 ? 'It holds more than one action.' : thinking;
  const call = actions.find(({ tag }) => tag === 'tool_call');
  if (call) return { fault, ...readCall(call.content, offer) };
  const answer = actions.find(({ content }) => content)?.content;
  if (answer) return { kind: 'answer', answer, fault };
  const none = { fault: 'It holds no action.' };
  return isProse(reply) ? { ...none, kind: 'answer', answer: reply.trim() } : { ...none, kind: 'none' };
}
