import { isRecord } from '../records';
import { parseJsonAt } from './json-parser';
import type { Span } from './span';

export interface FoundJson {
  /** Undefined for an object whose braces balance, but which is beyond repair. */
  value: Record<string, unknown> | undefined;
  source: string;
  span: Span;
}

/** Each false start costs a scan of the rest, so their number is bounded. */
const MAX_FALSE_STARTS = 64;

/** Just past the brace that closes the object at `start`, or -1. */
function balancedEnd(text: string, start: number): number {
  let depth = 0;
  let quoted = false;
  for (let at = start; at < text.length; at++) {
    const char = text[at];
    if (quoted && char === '\\') at++;
    else if (char === '"') quoted = !quoted;
    else if (!quoted && char === '{') depth++;
    else if (!quoted && char === '}' && --depth === 0) return at + 1;
  }
  return -1;
}

/** The outermost objects of a text in order, amid prose or code fences, and repaired where they can be. */
export function jsonObjects(text: string): FoundJson[] {
  const found: FoundJson[] = [];
  const opening = /\{\s*(?:\/\/[^\n]*\n\s*)?(?:"|['“][\w -]+['”]\s*:|\w+:\s*["'[])|(?<![\w}^\\])\{\s*\}/g;
  let falseStarts = 0;
  for (let match = opening.exec(text); match && falseStarts < MAX_FALSE_STARTS; match = opening.exec(text)) {
    const parsed = parseJsonAt(text, match.index);
    const end = parsed?.end ?? balancedEnd(text, match.index);
    if (!parsed) falseStarts++;
    if (end < 0) continue;
    const value = isRecord(parsed?.value) ? parsed.value : undefined;
    found.push({ value, source: text.slice(match.index, end), span: [match.index, end] });
    opening.lastIndex = end;
  }
  return found;
}

/** The last object of a text. One with any of `keys` goes before one without, and any before an empty one. */
export function lastJsonObject(text: string, keys: readonly string[] = []): Record<string, unknown> | undefined {
  const objects = jsonObjects(text).flatMap(({ value }) => (value ? [value] : []));
  return (
    objects.findLast((object) => keys.some((key) => key in object)) ??
    objects.findLast((object) => Object.keys(object).length > 0) ??
    objects.at(-1)
  );
}

/** The object or list that a text is, apart from a code fence around it. Undefined if it is anything else. */
export function wholeJson(text: string): unknown {
  const source = text.replace(/^\s*```\w*|```\s*$/g, '').trim();
  const parsed = /^[[{]/.test(source) ? parseJsonAt(source, 0) : null;
  return parsed?.end === source.length ? parsed.value : undefined;
}

/** For a paper that pays for JSON that needs no repair. */
export function isStrictJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
