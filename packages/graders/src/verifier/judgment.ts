import { findBoxes, type JudgeText, readVerdict, type VerifierSettings } from '@sparring/core';
import { visibleReply } from '../extract/reply';

export interface Judgment {
  /** A: equivalent. B: not equivalent. C: no valid answer. */
  letter: 'A' | 'B' | 'C';
  /** Why the answer is not valid, under C. */
  subtype?: string;
  reasoning: string;
}

const SUBTYPES = ['INCOMPLETE', 'REPETITIVE', 'REFUSAL'];
const LABELS = ['judgment', 'judgement', 'verdict'];
const WORDS: Record<VerifierSettings['format'], Record<string, Judgment['letter']>> = {
  letters: {
    A: 'A',
    B: 'B',
    C: 'C',
    'A equivalent': 'A',
    'B not equivalent': 'B',
    'C no valid answer': 'C',
    ...Object.fromEntries(SUBTYPES.flatMap((kind) => [kind, `C ${kind}`]).map((word) => [word, 'C' as const])),
  },
  brackets: { correct: 'A', incorrect: 'B' },
};

const plain = (text: string) => text.replace(/\\[a-z]+|[^\p{L}\p{N}]/giu, '').toLowerCase();

/**
 * A verifier quotes options and formulas, as in "the answer is B" or `\boxed{A + B}`. So a verdict with no label must
 * fill its box or its line. In a reply that was cut off it must have a label, and be finished.
 */
function isMeant(reply: string, at: number, words: string[], cut: boolean): boolean {
  const rest = reply.slice(at);
  const [line = ''] = rest.split('\n', 1);
  const [box] = findBoxes(rest);
  if (new RegExp(LABELS.join('|'), 'i').test(line)) return !cut || box !== undefined || /[:>]\W*\w.*\n/.test(rest);
  const whole = box?.start === 0 ? box.content : at === 0 || reply[at - 1] === '\n' ? line : '';
  return !cut && words.map(plain).includes(plain(whole));
}

/** The verdict of a verifier's reply, or null if it states none. */
export function readJudgment(
  { text, cut }: JudgeText,
  format: VerifierSettings['format'] = 'letters',
): Judgment | null {
  const visible = visibleReply(text);
  const reply = format === 'brackets' ? visible.replace(/\[((?:in)?correct)\]/gi, '\\boxed{$1}') : visible;
  const found = readVerdict(reply, { labels: LABELS, words: WORDS[format] });
  const opensWithBrackets = format === 'brackets' && found?.at === 0 && visible.startsWith('[');
  if (!found || !isMeant(reply, found.at, Object.keys(WORDS[format]), cut && !opensWithBrackets)) return null;
  const kinds = SUBTYPES.join('|');
  const stated = new RegExp(kinds, 'i').exec(reply.slice(found.at)) ?? reply.match(new RegExp(kinds, 'g'));
  const subtype = found.value === 'C' ? stated?.at(-1)?.toUpperCase() : undefined;
  return { letter: found.value, ...(subtype && { subtype }), reasoning: reply.slice(0, found.at).trim() };
}
