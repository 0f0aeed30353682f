import { lastBoxed, meantTag, type Readable, replyOf } from '@sparring/core';
import {
  anyMark,
  PRIVATE_TAGS,
  SECTION_TAGS,
  type Section,
  type SolutionTag,
  type Tag,
  taggedSections,
} from './sections';

const PROTOCOL_MARK = anyMark([...SECTION_TAGS, 'target']);
const COMPARISON_CHAIN =
  /\bagent[ \t]*\d+(?:(?:['’]s solution)?[ \t*]*(?:[<>=≥≤≻≺≈]|&[gl]t;){1,3}[ \t*]*agent[ \t]*\d+)+/gi;
const ANSWER_LINE = /^[ \t*#]*(?:final )?ANSWER[ \t*]*:[ \t*]*[^\s*].*$/gim;
/** The prompt's "ANSWER: <answer>" taken to the letter. With a comma it is a vector. */
const BRACKETED_ANSWER = /^([ \t*]*ANSWER[ \t*]*:[ \t*]*)<([^<>,\n]+)>(?=[ \t*.]*$)/gim;

/** The section of this tag that a reply means, with its span in the visible reply. */
export function findSection(reply: Readable, tag: Tag): Section | null {
  return meantTag(taggedSections(replyOf(reply).visible, tag).filter(({ body }) => body)) ?? null;
}

function statedAnswer(text: string): string | null {
  const boxed = lastBoxed(text);
  return answerLine(text) ?? (boxed && `ANSWER: ${boxed}`);
}

/** Without its tag, the visible reply is the solution. Empty if the reply was cut off before it began one. */
export function readSolution(reply: Readable, tag: SolutionTag): string {
  const { visible, truncated } = replyOf(reply);
  const section = findSection(reply, tag);
  if (!section && truncated) return '';
  const body = section?.body ?? visible.trim();
  const after = section && !truncated && !statedAnswer(body) && statedAnswer(visible.slice(section.span[1]));
  return (after ? `${body}\n${after}` : body).replace(BRACKETED_ANSWER, '$1$2');
}

function stripOnce(text: string): string {
  const without = (rest: string, tag: Tag) =>
    taggedSections(rest, tag).reduceRight((left, { span }) => left.slice(0, span[0]) + left.slice(span[1]), rest);
  return PRIVATE_TAGS.reduce(without, text).replace(PROTOCOL_MARK, '').replace(COMPARISON_CHAIN, '').trim();
}

/** What another agent may read: no protocol tags, and no ranking or critique that strayed into the text. */
export function forPeers(text: string): string {
  let [before, after] = [text, stripOnce(text)];
  // Removing one tag can join the halves of another.
  while (after !== before) [before, after] = [after, stripOnce(after)];
  return after;
}

export function answerLine(text: string): string | null {
  return text.match(ANSWER_LINE)?.at(-1)?.trim() ?? null;
}

export function withoutAnswerLines(text: string): string {
  return text.replace(ANSWER_LINE, '').trim();
}
