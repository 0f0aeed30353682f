// Passages cannot hold tags, so a rollout's transcript is parsed as it stands.
import type { Span } from '@sparring/core';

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
const pair = (tag: string) => `<${tag}>((?:(?!${TAG}).)*)</${tag}>\\s*`;
const STEP = new RegExp(
  `<step>\\s*${pair('reasoning')}(?:${pair('search')}${pair('context')})?${pair('conclusion')}</step>`,
  'gs',
);

/** Every complete step, whatever stands around it. */
export function parseSteps(transcript: string): Step[] {
  return [...transcript.matchAll(STEP)].map((match) => {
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
const TAKES_TEXT = ['<reasoning>', '<conclusion>', ...NEEDS_TEXT];

/** Null for a transcript that is well formed. */
export function firstBreak(transcript: string): Break | null {
  const tags = [...transcript.matchAll(new RegExp(TAG, 'g'))].map((match) => ({ tag: match[0], at: match.index }));
  let [previous, from] = [START, 0];
  for (const { tag, at } of [...tags, { tag: END, at: transcript.length }]) {
    const hasText = transcript.slice(from, at).trim() !== '';
    const allowed = FOLLOWS[previous] ?? [];
    if (hasText && !TAKES_TEXT.includes(previous)) return { at: from, reason: `Text stands after ${previous}.` };
    if (!allowed.includes(tag)) return { at, reason: `Expected ${allowed.join(' or ')}, and found ${tag}.` };
    if (!hasText && NEEDS_TEXT.includes(previous)) return { at: from, reason: `${previous} is empty.` };
    [previous, from] = [tag, at + tag.length];
  }
  return null;
}
