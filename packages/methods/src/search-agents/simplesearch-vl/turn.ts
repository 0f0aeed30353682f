import {
  type Box,
  clamp,
  fitJson,
  type Generation,
  queriesOf,
  type Readable,
  readingOf,
  replyOf,
  type WrittenCall,
} from '@sparring/core';
import { z } from 'zod';
import { turnOf } from '../../shared/search';
import { type Act, actsOf } from '../../shared/search/tool-turns';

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

function readCall({ call }: WrittenCall, { tools, images }: Offer): Turn {
  if (!call) return { kind: 'error', error: 'The call is not valid JSON.', fault: 'The call is not valid JSON.' };
  const tool = tools.find((each) => each === call.name.toLowerCase());
  if (!tool) return { kind: 'error', error: `There is no such tool. You have: ${tools.join(', ') || 'none'}.` };
  const given = tool === 'text_search' ? { query: queriesOf(call.arguments) } : call.arguments;
  const { data, error } = fitJson(ARGUMENTS[tool](images), given);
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
export function ownTurn(generation: Generation) {
  const turn = turnOf(generation, [RESPONSE_TAG]);
  return turn.text.endsWith(RESPONSE_TAG) ? { ...turn, text: turn.text.slice(0, -RESPONSE_TAG.length) } : turn;
}

/** A model that leaves the prompt's `<thinking>` open, and ends its turn with an action, has only broken the format. */
function actAfterOpenTag(said: Readable): Act[] {
  const { span, words } = readingOf(said).asides.at(-1) ?? {};
  if (said.stop === 'length' || !words || !said.text.slice(span?.[0], words[0]).includes('<thinking>')) return [];
  const visible = said.text.slice(...words).trimEnd();
  return actsOf({ visible, truncated: true }).filter((act) => act.span[1] === visible.length);
}

/** The model's own way of thinking stands for the `<thinking>` that the prompt asks for. */
function layoutFault(said: Readable, acts: readonly Act[]): string | undefined {
  if (acts.length > 1) return 'It holds more than one action.';
  const { thought, thoughtFirst, unfinished } = replyOf(said);
  const opened = thoughtFirst || (thought !== null && !readingOf(said).asides.some(({ unopened }) => unopened));
  if (unfinished || !opened) return 'Its thinking tags are missing or unbalanced.';
  return acts[0]?.strict ? undefined : 'Its action could be read only after repair.';
}

export function readTurn(text: string, offer: Offer, ending: Pick<Readable, 'reading' | 'stop'> = {}): Turn {
  const said = { ...ending, text };
  const reply = replyOf(said);
  const shown = actsOf(reply);
  const acts = shown.length === 0 && reply.unfinished ? actAfterOpenTag(said) : shown;
  const fault = layoutFault(said, acts);
  const call = acts.find((act) => act.kind === 'call');
  if (call) return { fault, ...readCall(call, offer) };
  const [answer] = acts.flatMap((act) => (act.kind === 'answer' && act.content) || []);
  if (answer) return { kind: 'answer', answer, fault };
  const none = { fault: 'It holds no action.' };
  const prose = !reply.truncated && isProse(reply.visible);
  return prose ? { ...none, kind: 'answer', answer: reply.visible.trim() } : { ...none, kind: 'none' };
}
