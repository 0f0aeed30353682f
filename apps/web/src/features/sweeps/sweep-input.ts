import { isRecord, parseSpecText, range } from '@sparring/core';
import { entryOf, type Schema, unwrap } from '../spec/schema';

const MOST_SEEDS = 200;

/** "1e-5, 3e-5" or "[a], [a, b]": the items of a YAML list. Undefined if that is not what it is. */
export function readValues(text: string): unknown[] | undefined {
  try {
    const values = parseSpecText(`[${text}]`);
    return Array.isArray(values) ? JSON.parse(JSON.stringify(values)) : undefined;
  } catch {
    return undefined;
  }
}

/** "0, 1, 2" or "0-2". Undefined if that is not what it is. */
export function readSeeds(text: string): number[] | undefined {
  const seeds: number[] = [];
  for (const part of text.split(/[\s,]+/).filter(Boolean)) {
    const [, first, last = first] = /^(\d{1,15})(?:[-–](\d{1,15}))?$/.exec(part) ?? [];
    const count = Number(last) - Number(first) + 1;
    if (!(count >= 1 && seeds.length + count <= MOST_SEEDS)) return undefined;
    seeds.push(...range(count).map((i) => Number(first) + i));
  }
  return [...new Set(seeds)];
}

const NOT_SWEPT = ['version', 'method', 'name', 'seed'];

/** Every field that a sweep can vary, by its dotted path. Records offer the entries that the spec has. */
export function fieldsOf(given: Schema, value: unknown, path = ''): [path: string, schema: Schema][] {
  const schema = unwrap(given);
  if (schema.widget === 'hidden' || NOT_SWEPT.includes(path)) return [];
  const record = isRecord(value) ? value : isRecord(schema.default) ? schema.default : {};
  const entry = entryOf(schema);
  const inner = entry
    ? Object.keys(record).map((key) => [key, entry] as const)
    : Object.entries(schema.properties ?? {});
  if (!entry && !schema.properties) return [[path, schema]];
  return inner.flatMap(([key, field]) => fieldsOf(field, record[key], path ? `${path}.${key}` : key));
}
