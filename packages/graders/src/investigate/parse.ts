import { type FailureClass, readScore } from '@sparring/core';
import { visibleReply } from '../extract/reply';
import { normalizeText } from '../text/metrics';
import { fieldsOf, pairsOf, type Written } from './fields';

export interface Flag {
  behaviour: string;
  /** A sub-class of the taxonomy, or `other`. */
  label: string;
  class: string;
}

function classify(error: string, taxonomy: readonly FailureClass[]): Omit<Flag, 'behaviour'> {
  const plain = (text: string) => normalizeText(text.replace(/[-_]/g, ' '));
  const named = taxonomy
    .flatMap(({ name, labels }) =>
      labels.map((label) => ({ label, class: name, at: plain(error).indexOf(plain(label)) })),
    )
    .filter(({ at }) => at >= 0)
    .sort((a, b) => a.at - b.at || b.label.length - a.label.length)[0];
  return { label: named?.label ?? 'other', class: named?.class ?? 'other' };
}

const NOTHING = /^\W*(?:none|n\/a|nothing)(?: found| identified)?\W*$/i;
const NO_ERRORS =
  /\bno (?:potential )?errors? (?:(?:was|were) )?(?:found|identified|detected)|\b(?:found|see) no (?:potential )?errors?/i;

export function readFlags(reply: Written, taxonomy: readonly FailureClass[]): Flag[] | null {
  const pairs = pairsOf(reply, '(?:suspicious )?behaviou?r', '(?:potential )?error');
  const flags = pairs
    .filter(([behaviour]) => !NOTHING.test(behaviour))
    .map(([behaviour, error]) => ({
      behaviour: taxonomy.length > 0 ? behaviour : `${behaviour} (${error})`,
      ...classify(error, taxonomy),
    }));
  const text = visibleReply(reply.text);
  return pairs.length > 0 || (!reply.cut && (NO_ERRORS.test(text) || NOTHING.test(text))) ? flags : null;
}

export interface FollowUp {
  source: string;
  question: string;
}

const [SOURCE, QUESTION] = ['(?:additional )?source', '(?:additional |follow-up )?question'];

/** A reply that says it has no questions asks nothing. One that asks in another form, or is cut off first, is malformed. */
export function readFollowUps(reply: Written, most: number): FollowUp[] | null {
  const pairs = pairsOf(reply, SOURCE, QUESTION);
  const text = visibleReply(reply.text);
  const begun = text.includes('?') || fieldsOf(reply, [SOURCE, QUESTION]).length > 0;
  if (pairs.length === 0 && (reply.cut || !text || begun)) return null;
  return pairs
    .filter(([, question]) => !NOTHING.test(question))
    .slice(0, most)
    .map(([source, question]) => ({ source, question }));
}

/** One that was cut off would hide the last steps from the judge. */
export function readSummary(reply: Written): string | null {
  return !reply.cut && fieldsOf(reply, ['step', 'info']).length > 0 ? visibleReply(reply.text) : null;
}

export const RATINGS = ['Excellent', 'Good', 'Needs Improvement', 'Poor'];

export interface Ruling {
  /** From 1, wholly wrong, to 4, wholly right. */
  score: number;
  explanation: string;
  ratings: { dimension: string; level: string }[];
}

const SCORE = '(?:final |overall )?score';

export function readRuling({ text, cut }: Written): Ruling | null {
  const reply = visibleReply(cut ? text.slice(0, text.lastIndexOf('\n') + 1) : text);
  const fields = fieldsOf({ text: reply }, ['explanation', SCORE, 'rating']);
  const named = (wanted: string) => fields.filter(({ label }) => label === wanted).map(({ value }) => value);
  const score = readScore(reply, ['score'], [1, 2, 3, 4]);
  if (!score || (cut && named(SCORE).length === 0)) return null;
  const ratings = named('rating').flatMap((line) => {
    const [dimension = '', said = ''] = line.split('=');
    const level = RATINGS.find((name) => said.trim().toLowerCase().startsWith(name.toLowerCase()));
    return level ? [{ dimension: dimension.trim(), level }] : [];
  });
  return { score: score.value, explanation: named('explanation').at(-1) ?? reply.slice(0, score.at).trim(), ratings };
}
