import type { FailureClass, JudgeText } from '@sparring/core';
import { visibleReply } from '../extract/reply';
import { normalizeText } from '../text/metrics';

interface Field {
  label: string;
  index: number;
  value: string;
}

/** The `Label k: value` fields of a reply. Labels may be bold and in any case; a value runs to the next label. */
export function fieldsOf(text: string, labels: readonly string[]): Field[] {
  const reply = visibleReply(text);
  const head = new RegExp(`^[ \\t*#>_-]{0,12}(${labels.join('|')}) ?(\\d*)[*_ ]{0,4}:[*_]{0,2}`, 'gim');
  return [...reply.matchAll(head)].map((match, i, all) => ({
    label: (match[1] ?? '').toLowerCase(),
    index: Number(match[2] || 1),
    value: reply.slice(match.index + match[0].length, all[i + 1]?.index).trim(),
  }));
}

/** Fields of two labels, paired by their number. One without its partner is dropped. */
function pairsOf(text: string, first: string, second: string): [string, string][] {
  const fields = fieldsOf(text, [first, second]).filter(({ value }) => value);
  const isFirst = ({ label }: Field) => new RegExp(`^${first}$`).test(label);
  const seen = new Set<number>();
  return fields.filter(isFirst).flatMap(({ index, value }): [string, string][] => {
    const partner = fields.find((field) => !isFirst(field) && field.index === index);
    return partner && seen.size < seen.add(index).size ? [[value, partner.value]] : [];
  });
}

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

export function readFlags({ text }: JudgeText, taxonomy: readonly FailureClass[]): Flag[] | null {
  const flags = pairsOf(text, 'suspicious behaviou?r', 'potential error').map(([behaviour, error]) => ({
    behaviour: taxonomy.length > 0 ? behaviour : `${behaviour} (${error})`,
    ...classify(error, taxonomy),
  }));
  return flags.length > 0 || /no potential errors? found/i.test(text) ? flags : null;
}

export interface FollowUp {
  source: string;
  question: string;
}

/** A reply with none of the fields asks nothing. One that has them, but no whole pair, is malformed. */
export function readFollowUps({ text }: JudgeText, most: number): FollowUp[] | null {
  const pairs = pairsOf(text, 'additional source', 'additional question');
  if (pairs.length === 0 && /additional (source|question) ?\d/i.test(text)) return null;
  return pairs.slice(0, most).map(([source, question]) => ({ source, question }));
}

export function readSummary({ text }: JudgeText): string | null {
  return fieldsOf(text, ['step']).length > 0 ? visibleReply(text) : null;
}

export const RATINGS = ['Excellent', 'Good', 'Needs Improvement', 'Poor'];

export interface Ruling {
  /** From 1, wholly wrong, to 4, wholly right. */
  score: number;
  explanation: string;
  ratings: { dimension: string; level: string }[];
}

export function readRuling({ text }: Pick<JudgeText, 'text'>): Ruling | null {
  const fields = fieldsOf(text, ['explanation', 'score', 'rating']);
  const named = (wanted: string) => fields.filter(({ label }) => label === wanted).map(({ value }) => value);
  const score = /^[\s*]*([1-4])(?:\s*(?:\/|out of)\s*4)?(?![\d/]|[.,]\d|\s*(?:[-–]|or|to|out of)\s*\d)/.exec(
    named('score').at(-1) ?? '',
  );
  if (!score) return null;
  const ratings = named('rating').flatMap((line) => {
    const [dimension = '', said = ''] = line.split('=');
    const level = RATINGS.find((name) => said.trim().toLowerCase().startsWith(name.toLowerCase()));
    return level ? [{ dimension: dimension.trim(), level }] : [];
  });
  return { score: Number(score[1]), explanation: named('explanation').at(-1) ?? '', ratings };
}
