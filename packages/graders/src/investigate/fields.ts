import type { JudgeText } from '@sparring/core';
import { visibleReply } from '../extract/reply';

export type Written = Pick<JudgeText, 'text'> & { cut?: boolean };

interface Field {
  /** As it was asked for. */
  label: string;
  /** 0 where it has no number. */
  index: number;
  value: string;
}

/** What a model leaves that restates the form, such as "…" or "<one label>". */
const PLACEHOLDER = /^(?:…|\.{3}|<(?:what it did|one label)[^<>]*>)(?:\n|$)/;

/**
 * The `Label k: value` fields of a reply. A label is a pattern, and may stand in any case as a heading, in bold, in a list
 * or after a sentence. A value runs to the next label, so the last one of a reply that was cut off is left out.
 */
export function fieldsOf(reply: Written, labels: readonly string[]): Field[] {
  const text = visibleReply(reply.text);
  const name = `(?:${labels.map((label) => `(${label})`).join('|')})`;
  const lead = '^[ \\t*#>_•-]{0,12}(?:\\d+[.)] [ *_]{0,4})?|(?<=[.?;|] )[*_]{0,2}(?=[\\w #*-]{1,40}:)';
  const end = '[*_ ]{0,4}(?:[:：][*_]{0,2}|$|(?<=\\d[*_ ]{0,4})[.)–—-](?=[*\\s])[*_]{0,2})';
  const head = new RegExp(`(?:${lead})${name}(?: ?#?(\\d+))?(?: \\([^()\\n]{0,60}\\))?${end}`, 'gim');
  const fields = [...text.matchAll(head)].map((match, i, all) => ({
    label: labels.find((_, k) => match[k + 1] !== undefined) ?? '',
    index: Number(match[labels.length + 1] ?? 0),
    value: text
      .slice(match.index + match[0].length, all[i + 1]?.index)
      .replace(/\n[ \t]*(?:[-*_]{3,}|\d+[.)])\s*$/, '')
      .trim(),
  }));
  return fields.slice(0, reply.cut ? -1 : undefined).filter(({ value }) => !PLACEHOLDER.test(value));
}

/** Fields of two labels, paired by their number, or without one by their order. One without its partner is dropped. */
export function pairsOf(reply: Written, first: string, second: string): [string, string][] {
  const groups: { index: number; values: Map<string, string> }[] = [];
  for (const { label, index, value } of fieldsOf(reply, [first, second]).filter(({ value }) => value)) {
    const group = groups.findLast((each) => each.index === index || each.index === 0 || index === 0);
    if (group && !group.values.has(label)) group.values.set(label, value);
    else groups.push({ index, values: new Map([[label, value]]) });
  }
  const pairs = groups.flatMap(({ values }): [string, string][] => {
    const [a, b] = [values.get(first), values.get(second)];
    return a && b ? [[a, b]] : [];
  });
  return [...new Map(pairs.map((pair) => [pair.join('\n'), pair])).values()];
}
