import { findTags, type Tag, textAround } from '@sparring/core';

/** The tags of a text that is nothing but pairs of them, spelt to the letter, and white space; null if anything else is there. */
export function blocksOf(text: string, tags: readonly string[]): string[] | null {
  const blocks = findTags(text, tags);
  const anyTag = new RegExp(`</?(?:${tags.join('|')})>`);
  const between = textAround(text, blocks);
  const clean =
    between.every((gap) => gap.trim() === '') && blocks.every(({ content, strict }) => strict && !anyTag.test(content));
  return clean ? blocks.map(({ tag }) => tag) : null;
}

/**
 * The complete pairs of a turn. Where the model `ended` the turn itself, also a tag that it left open at the end,
 * unless that stands inside a sentence, which may only name it.
 */
export function actionTags(text: string, tags: readonly string[], ended: boolean): Tag[] {
  const standsAlone = (at: number) => /(?:^|[\n>:]|[.!?] )[ \t*]*$/.test(text.slice(0, at));
  return findTags(text, tags, { unclosed: ended }).filter(
    ({ closed, span }) => closed || (span[1] === text.length && standsAlone(span[0])),
  );
}

export const toolCallText = (name: string, given: object) =>
  `<tool_call>${JSON.stringify({ name, arguments: given })}</tool_call>`;

export const toolResponse = (text: string) => `\n<tool_response>${text}</tool_response>\n`;
