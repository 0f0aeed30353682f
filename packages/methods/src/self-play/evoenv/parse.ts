import { findTags, lastBoxed, lastTag, pythonBlocks, type Readable, readVerdict, replyOf } from '@sparring/core';
import { bareAnswer } from './bare-answer';
import type { EvoEnvConfig } from './config';
import { EMPTY_LIST } from './program';
import { COMPACT_SOLVER } from './prompts';

const CLASS = /^class /m;
const PARTS = [CLASS, /def _generate\b/, /def _prompt_generate\b/, /def _process\b/, /def scorer\b/];

/** The last block that holds a whole environment, since drafts and quoted examples come first. Else the longest. */
export function extractSource(reply: Readable): string | null {
  const { visible, truncated } = replyOf(reply);
  const written = pythonBlocks(visible).filter(({ language, source }) => language || CLASS.test(source));
  const last = written.at(-1);
  if (truncated && last && !last.closed && CLASS.test(last.source)) return null;
  const sources = written.filter(({ closed }) => closed || !truncated).map(({ source }) => source.trim());
  const whole = sources.findLast((source) => PARTS.every((part) => part.test(source)));
  return whole ?? sources.sort((a, b) => b.length - a.length)[0] ?? null;
}

function statedAnswer(reply: Readable): string | null {
  const { visible, truncated } = replyOf(reply);
  const tag = lastTag(visible, 'answer', { unclosed: !truncated });
  if (tag || truncated) return tag?.content ?? null;
  const labelled = /(?:^|\n)[#* ]*(?:final )?answer[* ]*:(?:\*\*)?\s*(\S.*)$/i.exec(visible.trimEnd());
  return labelled?.[1] ?? lastBoxed(visible);
}

/** The solver's final answer, in the plain form of `reference`, which is the form that its environment can parse. */
export function extractAnswer(reply: Readable, style: EvoEnvConfig['style'], reference = ''): string | null {
  if (style === 'compact') {
    const { visible, truncated } = replyOf(reply);
    const [line = ''] = visible.replace(COMPACT_SOLVER.opening, '').split('\n');
    return truncated ? null : line.trim().replace(/\.$/, '') || null;
  }
  const stated = statedAnswer(reply);
  if (stated === '' && reference === EMPTY_LIST) return EMPTY_LIST;
  return stated ? bareAnswer(stated, reference) : null;
}

/** `missing` is a finished review that gives none. `cut_off` is our failure, and says nothing of the program. */
export type Verdict = 'correct' | 'has_bugs' | 'missing' | 'cut_off';

const WORDS = { correct: 'correct', has_bugs: 'has_bugs', buggy: 'has_bugs', incorrect: 'has_bugs' } as const;

export function extractVerdict(reply: Readable): Verdict {
  const { visible, truncated } = replyOf(reply);
  // A review that was cut off may only have quoted a verdict, unless it gave it a line of its own.
  const isVerdict = (line: string) => findTags(line, ['verdict']).some(({ span }) => span[1] - span[0] === line.length);
  const stated = truncated
    ? visible
        .split('\n')
        .map((line) => line.trim())
        .filter(isVerdict)
        .join('\n')
    : visible;
  return readVerdict(stated, { labels: ['verdict'], words: WORDS })?.value ?? (truncated ? 'cut_off' : 'missing');
}
