import { type Fields, isFields } from '../formats/reading';
import { cleanText, storable, type Warn } from '../text/clean';
import { META_NAMES, NAMES, normalName } from '../text/names';
import { judgedValue } from './labelled';
import { firstField, isBlank, listOf, plainNumber, structured, valueAt } from './values';

const MAX_CHARACTERS = 4000;

/** Tables have no types, so `3`, `"3"` and `3.0` are one value. `"025"`, `1.10` and big integers stay text. */
function canonical(value: unknown, warn: Warn): unknown {
  if (typeof value === 'string') {
    const text = cleanText(value, warn);
    if (text.length > 24) return text;
    const plain = plainNumber(text.replace(/[０-９]/g, (digit) => digit.normalize('NFKC')));
    return Number.isFinite(Number(plain)) && String(Number(plain)) === plain ? Number(plain) : text;
  }
  if (Array.isArray(value)) return value.map((item) => canonical(item, warn));
  if (!isFields(value)) return value;
  const keys = Object.keys(value).sort();
  return Object.fromEntries(keys.map((key) => [storable(key, warn), canonical(value[key], warn)]));
}

/** From a list of titles, `[title, sentence]` pairs, `{title: [...]}`, or contexts that are marked as supporting. */
function supportingTitles(value: unknown, warn: Warn): string[] | undefined {
  const facts = structured(value);
  const titles = listOf(isFields(facts) ? firstField(facts, 'title') : facts).flatMap((item) => {
    if (isFields(item)) return firstField(item, 'is_supporting') === false ? [] : [firstField(item, 'title')];
    return [Array.isArray(item) ? item[0] : item];
  });
  const texts = titles.filter((title) => !isBlank(title)).map((title) => cleanText(String(title), warn));
  return texts.length ? [...new Set(texts)] : undefined;
}

function metaKey(path: string): string {
  const name = normalName(path);
  if (NAMES.passages.includes(name) && name !== 'context') return 'supportingTitles';
  return Object.keys(META_NAMES).find((key) => META_NAMES[key]?.includes(name)) ?? path.trim().toLowerCase();
}

/** Gives known fields the same key whatever the file calls them, and orders the keys, for the content hash. */
export function metaReader(paths: string[] = []): (record: Fields, warn: Warn) => Fields | undefined {
  const pathByKey = new Map<string, string>();
  for (const path of paths) pathByKey.set(pathByKey.has(metaKey(path)) ? path.toLowerCase() : metaKey(path), path);
  pathByKey.delete('__proto__');
  const entries = [...pathByKey].sort(([a], [b]) => (a < b ? -1 : 1));

  return (record, warn) => {
    let meta: Fields | undefined;
    for (const [key, path] of entries) {
      const found = valueAt(record, path);
      const whole = judgedValue(path, found, warn, (each) => canonical(each, warn));
      const value = whole ?? (key === 'supportingTitles' ? supportingTitles(found, warn) : canonical(found, warn));
      if (isBlank(value)) continue;
      if (!whole && (typeof value === 'object' ? JSON.stringify(value) : String(value)).length > MAX_CHARACTERS) {
        warn(`left "${path}" out of the metadata, because it is longer than ${MAX_CHARACTERS} characters.`);
      } else {
        meta ??= {};
        meta[key] = value;
      }
    }
    return meta;
  };
}
