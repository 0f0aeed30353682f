// Passages cannot hold tags, so a rollout's transcript is parsed as it stands.
import { endsWithNamedTag, type Span, withoutTags } from '@sparring/core';
import type { HipragConfig } from './config';

export type Grammar = HipragConfig['grammar'];

export interface Step {
  reasoning: string;
  /** With `context`, only in a search step. */
  query?: string;
  context?: string;
  conclusion: string;
  /** In the transcript. */
  span: Span;
}

/** Where a transcript first leaves the grammar. */
export interface Break {
  at: number;
  reason: string;
}

const TAG = '</?(?:think|step|reasoning|search|context|conclusion|answer)>';
const TEXT = `(?:(?!${TAG}).)*`;

/** A pair that a sentence only names is text. Every offset stays. */
function withoutNamedPairs(transcript: string): string {
  return transcript.replace(/<(\w+)>[^<>]*<\/\1>/g, (pair, _, at: number) =>
    endsWithNamedTag(transcript.slice(0, at + pair.length)) ? withoutTags(pair) : pair,
  );
}

function stepPattern(gap: string): RegExp {
  const pair = (tag: string) => `<${tag}>(${TEXT})</${tag}>${gap}`;
  return new RegExp(
    `<step>${gap}${pair('reasoning')}(?:${pair('search')}${pair('context')})?${pair('conclusion')}</step>`,
    'gs',
  );
}
const STEP = { paper: stepPattern('\\s*'), released: stepPattern(TEXT) };

/** Every complete step, whatever stands around it. */
export function parseSteps(transcript: string, grammar: Grammar = 'paper'): Step[] {
  return [...withoutNamedPairs(transcript).matchAll(STEP[grammar])].map((match) => {
    const [reasoning = '', query, context, conclusion = ''] = match.slice(1).map((part) => part?.trim());
    const span: Span = [match.index, match.index + match[0].length];
    return { reasoning, ...(query !== undefined && { query, context }), conclusion, span };
  });
}

const [START, END] = ['the start', 'the end'];
const FOLLOWS: Record<string, string[]> = {
  [START]: ['<think>'],
  '<think>': ['<step>'],
  '<step>': ['<reasoning>'],
  '<reasoning>': ['</reasoning>'],
  '</reasoning>': ['<search>', '<conclusion>'],
  '<search>': ['</search>'],
  '</search>': ['<context>'],
  '<context>': ['</context>'],
  '</context>': ['<conclusion>'],
  '<conclusion>': ['</conclusion>'],
  '</conclusion>': ['</step>'],
  '</step>': ['<step>', '</think>'],
  '</think>': ['<answer>'],
  '<answer>': ['</answer>'],
  '</answer>': [END],
};
const NEEDS_TEXT = ['<search>', '<context>', '<answer>'];
const HOLDS_TEXT = ['<reasoning>', '<conclusion>', ...NEEDS_TEXT];
const BETWEEN_BLOCKS = ['<step>', '</reasoning>', '</search>', '</context>', '</conclusion>', '</step>'];
const TAKES_TEXT = { paper: HOLDS_TEXT, released: [...HOLDS_TEXT, ...BETWEEN_BLOCKS] };

/** Null for a transcript that is well formed. */
export function firstBreak(transcript: string, grammar: Grammar = 'paper'): Break | null {
  const tags = [...withoutNamedPairs(transcript).matchAll(new RegExp(TAG, 'g'))].map((match) => ({
    tag: match[0],
    at: match.index,
  }));
  let [previous, from] = [START, 0];
  for (const { tag, at } of [...tags, { tag: END, at: transcript.length }]) {
    const hasText = transcript.slice(from, at).trim() !== '';
    const allowed = FOLLOWS[previous] ?? [];
    if (hasText && !TAKES_TEXT[grammar].includes(previous))
      return { at: from, reason: `Text stands after ${previous}.` };
    if (!allowed.includes(tag)) return { at, reason: `Expected ${allowed.join(' or ')}, and found ${tag}.` };
    if (!hasText && NEEDS_TEXT.includes(previous)) return { at: from, reason: `${previous} is empty.` };
    [previous, from] = [tag, at + tag.length];
  }
  return null;
}
