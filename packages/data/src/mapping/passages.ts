import type { Passage } from '@sparring/core';
import { type Fields, isFields } from '../formats/reading';
import type { Mapping } from '../options/mapping';
import type { Warn } from '../text/clean';
import { readImages } from './images';
import { firstField, IncompleteRow, listOf, structured, textOf, valueAt } from './values';

/** A text, or a list of its sentences. */
function joinedText(value: unknown, warn: Warn): string {
  if (!Array.isArray(value)) return textOf(value, 'text', warn);
  return value
    .map((sentence) => textOf(sentence, 'text', warn))
    .filter(Boolean)
    .join(' ');
}

export function toPassage(record: Fields, mapping: Mapping, warn: Warn): Passage | undefined {
  const values = (mapping.text ?? []).map((path) => valueAt(record, path));
  const images = readImages(record, mapping.images);
  if (values.every((value) => value === undefined)) throw new IncompleteRow('text', mapping.text);
  let title = textOf(valueAt(record, mapping.title), 'title', warn);
  let text = values
    .map((value) => joinedText(value, warn))
    .filter(Boolean)
    .join('\n\n');

  const lineEnd = mapping.textFormat === 'titled' ? text.indexOf('\n') : -1;
  if (lineEnd >= 0) {
    title ||= text
      .slice(0, lineEnd)
      .trim()
      .replace(/^"(.*)"$/, '$1');
    text = text.slice(lineEnd + 1).trim();
  }
  if (!text && !images.length) {
    warn('skipped a passage with no text.');
    return undefined;
  }
  const source = textOf(valueAt(record, mapping.source), 'source', warn);
  return { title, text, ...(source && { source }), ...(images.length > 0 && { images }) };
}

/** The passages that come with a question, as objects, as `[title, sentences]` pairs or as parallel lists. */
export function contextsOf(value: unknown): Fields[] {
  const contexts = structured(value);
  if (isFields(contexts)) {
    const texts = firstField(contexts, 'sentences', 'content', 'text', 'contexts', 'passage_text');
    const titles = listOf(firstField(contexts, 'title'));
    return listOf(texts).map((text, at) => ({ title: titles[at], text }));
  }
  return listOf(contexts).map((item) => {
    if (isFields(item)) return item;
    return Array.isArray(item) && item.length === 2 ? { title: item[0], text: item[1] } : { text: item };
  });
}

export function toContextPassages(record: Fields, mapping: Mapping, warn: Warn): Passage[] {
  const value = valueAt(record, mapping.passages);
  if (value === undefined) throw new IncompleteRow('list of passages', mapping.passages);
  return contextsOf(value).flatMap((context) => {
    const title = firstField(context, 'title', 'wikipedia_title') ?? valueAt(record, mapping.title);
    const text = firstField(context, 'paragraph_text', 'text', 'contents', 'content', 'sentences', 'passage') ?? '';
    const source = valueAt(record, mapping.source);
    return toPassage({ title, text, source }, { title: 'title', text: ['text'], source: 'source' }, warn) ?? [];
  });
}
