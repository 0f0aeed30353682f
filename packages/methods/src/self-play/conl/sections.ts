import { findTags, type Span } from '@sparring/core';

export type SolutionTag = 'initial_solution' | 'revised_solution';
export type RankingTag = 'blind_ranking' | 'final_ranking';
export type Tag = SolutionTag | RankingTag | 'critique';

export const PRIVATE_TAGS: Tag[] = ['blind_ranking', 'final_ranking', 'critique'];
export const SECTION_TAGS: Tag[] = ['initial_solution', 'revised_solution', ...PRIVATE_TAGS];

export interface Section {
  body: string;
  attributes: string;
  /** Tags included. */
  span: Span;
  closed: boolean;
}

const spelt = (tags: readonly string[]) => tags.map((tag) => tag.replace('_', '\\\\?[_ -]?')).join('|');

/** Any one opening or closing tag of these names, paired or not. */
export const anyMark = (tags: readonly string[]) =>
  new RegExp(`< ?/? ?(?:${spelt(tags)})(?:\\s+[\\w-]+\\s?=[^<>]{0,300}|=[^<>]{0,100})? ?>`, 'gi');

/** A section ends at the tag of another, so a ranking can never lie inside a critique. */
export function taggedSections(text: string, tag: Tag): Section[] {
  return findTags(text, [tag], { unclosed: true }).map(({ content, attributes, span, inner, closed }) => {
    // A closed section may speak of a solution's tags, and a closed solution of any.
    const enders = !closed ? SECTION_TAGS : PRIVATE_TAGS.includes(tag) ? PRIVATE_TAGS : null;
    const at = enders ? text.slice(...inner).search(anyMark(enders)) : -1;
    if (at < 0) return { body: content, attributes, span, closed };
    const end = inner[0] + at;
    return { body: text.slice(inner[0], end).trim(), attributes, span: [span[0], end], closed: false };
  });
}

const heading = (tags: readonly Tag[]) =>
  new RegExp(
    `^[ \\t]*[#*_]{0,6} ?[*_]{0,2}(?:\\d\\. )?(?:my )?(?:${spelt(tags)})s?[*_ ]{0,3}(?::[*_]{0,2}|\\r?$)`,
    'gim',
  );

/** Sections that have a heading or a label, such as "### Final ranking", in place of their tags. */
export function headedSections(text: string, tag: Tag): Section[] {
  return [...text.matchAll(heading([tag]))].map(({ 0: title, index }) => {
    const rest = text.slice(index + title.length);
    const ends = [rest.search(heading(SECTION_TAGS)), rest.search(anyMark(SECTION_TAGS))].filter((at) => at >= 0);
    const length = Math.min(rest.length, ...ends);
    const span: Span = [index + title.search(/\S/), index + title.length + length];
    return { body: rest.slice(0, length).trim(), attributes: '', span, closed: false };
  });
}
