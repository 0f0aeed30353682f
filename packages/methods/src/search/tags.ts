import type { Generation, Span } from '@sparring/core';

export interface Tagged {
  tag: string;
  /** Trimmed. */
  content: string;
  /** Of the pair, tags included. */
  span: Span;
}

/** Every complete pair of these tags, in order. Pairs do not nest: whatever stands inside one is its content. */
export function taggedIn(text: string, tags: readonly string[]): Tagged[] {
  return [...text.matchAll(new RegExp(`<(${tags.join('|')})>(.*?)</\\1>`, 'gs'))].map((match) => ({
    tag: match[1] ?? '',
    content: (match[2] ?? '').trim(),
    span: [match.index, match.index + match[0].length],
  }));
}

/** The tags of a text that is nothing but such pairs and white space; null if anything else is there. */
export function blocksOf(text: string, tags: readonly string[]): string[] | null {
  const blocks = taggedIn(text, tags);
  const anyTag = new RegExp(`</?(?:${tags.join('|')})>`);
  const between = [0, ...blocks.map(({ span }) => span[1])].map((start, i) => text.slice(start, blocks[i]?.span[0]));
  const clean = between.every((gap) => gap.trim() === '') && blocks.every(({ content }) => !anyTag.test(content));
  return clean ? blocks.map(({ tag }) => tag) : null;
}

/**
 * A turn's text up to the end of its stop string. A token may run past that string, and a chat endpoint leaves it
 * out, so it is put back where its opening tag is the last one open.
 */
export function turnText(
  { text, tokens, stop }: Pick<Generation, 'text' | 'tokens' | 'stop'>,
  stops: readonly string[],
): string {
  const ends = stops.filter((each) => text.includes(each)).map((each) => text.indexOf(each) + each.length);
  if (ends.length > 0) return text.slice(0, Math.min(...ends));
  if (tokens.length > 0 || stop === 'length') return text;
  const openedAt = (closing: string) => (closing.startsWith('</') ? text.lastIndexOf(closing.replace('</', '<')) : -1);
  const [last] = stops.filter((each) => openedAt(each) >= 0).sort((a, b) => openedAt(b) - openedAt(a));
  return text + (last ?? '');
}

export const toolCallText = (name: string, given: object) =>
  `<tool_call>${JSON.stringify({ name, arguments: given })}</tool_call>`;

export const toolResponse = (text: string) => `\n<tool_response>${text}</tool_response>\n`;
