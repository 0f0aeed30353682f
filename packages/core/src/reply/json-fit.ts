import type { z } from 'zod';
import { isRecord } from '../records';

const plain = (word: unknown) =>
  String(word)
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
/** Models name a verdict's reason by any of these. */
const REASONS = ['reason', 'reasoning', 'reasons', 'rationale', 'explanation', 'justification', 'analysis'];
const MOST_ROUNDS = 4;

function underOtherName(parent: unknown, key: PropertyKey): unknown {
  const wanted = plain(key);
  const names = REASONS.includes(wanted) ? REASONS : [wanted];
  return Object.entries(isRecord(parent) ? parent : {}).find(([name]) => names.includes(plain(name)))?.[1];
}

/** What the writer plainly meant, or undefined. */
function meant(value: unknown, issue: z.core.$ZodIssue): unknown {
  const scalar = value !== null && typeof value !== 'object';
  if (issue.code === 'invalid_value' && scalar) {
    const signed = (option: unknown) =>
      typeof option === 'number'
        ? option === Number(String(value).trim() || Number.NaN)
        : plain(option) === plain(value);
    return issue.values.find(signed);
  }
  if (issue.code !== 'invalid_type' || value === null) return undefined;
  if (issue.expected === 'array') return [value];
  if (!scalar) return undefined;
  if (issue.expected === 'string') return String(value);
  if (issue.expected === 'boolean') return [true, false].find((option) => plain(option) === plain(value));
  return issue.expected === 'number' && /^\s*[+-]?\d+(?:\.\d+)?\s*$/.test(String(value)) ? Number(value) : undefined;
}

/**
 * Checks a model's JSON against a schema, after mending what has only one meaning: a quoted number or boolean, an
 * option or a key in another case, one item for a list, and "reasoning" for "reason".
 */
export function fitJson<T>(schema: z.ZodType<T>, given: unknown): z.ZodSafeParseResult<T> {
  const value = structuredClone(given);
  for (let round = 0; ; round++) {
    const result = schema.safeParse(value);
    if (result.success || round === MOST_ROUNDS) return result;
    for (const issue of result.error.issues) {
      const key = issue.path.at(-1);
      const parent = issue.path.slice(0, -1).reduce<unknown>((inside, step) => Object(inside)[step], value);
      if (key === undefined || typeof parent !== 'object' || parent === null) continue;
      const own = Reflect.get(parent, key);
      const mended = own === undefined ? underOtherName(parent, key) : meant(own, issue);
      if (mended !== undefined) Reflect.set(parent, key, mended);
    }
  }
}
