import { UserError } from '@sparring/core';
import { type Fields, isFields } from '../formats/reading';
import type { Mapping } from '../options/mapping';
import { quote, type Warn } from '../text/clean';
import { firstField, listOf, plainNumber, structured, textOf, valueAt } from './values';

export const SPREADSHEET_ERROR = /^#(N\/A|REF!|VALUE!|DIV\/0!|NAME\?|NUM!|NULL!|SPILL!|ERROR!)$/;
const RESPELLED_DATE = /^(\d{1,2}([/.])\d{1,2}\2\d{4}|\d{4}\/\d\d\/\d\d|\d{1,2}-[A-Z][a-z]{2}(-\d{2,4})?)$/;

/** GSM8K's final line, without the commas between thousands. */
export function afterHashes(text: string): string | undefined {
  const answer = /(?:^|\s)####[ \t]*([^#].*)$/s.exec(text.slice(text.lastIndexOf('\n') + 1))?.[1]?.trim();
  return answer && /^-?\d{1,3}(,\d{3})+(\.\d+)?$/.test(answer) ? answer.replaceAll(',', '') : answer;
}

export function lastBoxed(text: string): string | undefined {
  const opening = [...text.matchAll(/\\(?:boxed|fbox)\s*(\{|[^\s{$]+)/g)].at(-1);
  if (opening?.[1] !== '{') return opening?.[1];
  const start = opening.index + opening[0].length;
  for (let at = start, depth = 1; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (text[at] === '{') depth++;
    else if (text[at] === '}' && --depth === 0) return text.slice(start, at).trim();
  }
  return undefined;
}

/** The texts in an answer field, which holds one value, a list, or objects such as `{text: ...}`. */
export function answerTexts(value: unknown, warn: Warn): string[] {
  return listOf(value)
    .flatMap((item) => {
      if (Array.isArray(item)) return answerTexts(item, warn);
      const inner = isFields(item) ? firstField(item, 'text', 'answer', 'spans', 'value') : undefined;
      return inner === undefined ? [textOf(item, 'answer', warn)] : answerTexts(inner, warn);
    })
    .filter(Boolean);
}

function extract(text: string, format: Mapping['answerFormat']): string {
  if (format === 'number') return plainNumber(text);
  if (format !== 'hashes' && format !== 'boxed') return text;
  return (format === 'hashes' ? afterHashes(text) : lastBoxed(text)) ?? '';
}

export function readAnswers(record: Fields, mapping: Mapping, warn: Warn): string[] {
  const { answers = [], answerFormat, answerSeparator } = mapping;
  const texts = answers
    .map((path) => valueAt(record, path))
    .flatMap((value) => answerTexts(answerFormat === 'list' ? structured(value) : value, warn))
    .map((text) => extract(text, answerFormat))
    .flatMap((text) => (answerSeparator ? text.split(answerSeparator).map((part) => part.trim()) : [text]))
    .filter(Boolean);

  for (const text of texts) {
    if (SPREADSHEET_ERROR.test(text)) {
      throw new UserError(`the answer is the spreadsheet error ${quote(text)}. Fix the cell and save the file again.`);
    }
    if (RESPELLED_DATE.test(text)) {
      warn('an answer is a date in a local format, kept as written. Check that a spreadsheet did not change it.');
    } else if (/^\d\.\d+E\+\d\d$/.test(text)) {
      warn('an answer is a number in exponent notation, kept as written. A spreadsheet may have cut its digits.');
    }
  }
  return [...new Set(texts)];
}
