import { getPath } from '@sparring/core';
import { type Draft, recordAt } from '../spec/draft';
import type { Schema } from '../spec/schema';

const same = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);

/** A missing field means its default: the form takes fields out, and a method can gain one after a run. */
const filledIn = (spec: Draft, config: Schema): Draft => ({
  ...Object.fromEntries(Object.entries(config.properties ?? {}).map(([key, field]) => [key, field.default])),
  ...recordAt(spec, 'config'),
});

/** What the form has changed in the run's spec, by dotted path. What decides the grades counts only when re-grading. */
export function changesOf(spec: Draft, draft: Draft, config: Schema, regrade: boolean): Record<string, unknown> {
  const before = filledIn(spec, config);
  const after: Draft = { ...filledIn(draft, config), ...(!regrade && { grader: before.grader }) };
  const settings = Object.entries(after)
    .filter(([key, value]) => !same(value, before[key]))
    .map(([key, value]) => [`config.${key}`, value]);
  const grading = (regrade ? ['models.judge', 'rubric', 'grading'] : [])
    .filter((path) => getPath(draft, path) && !same(getPath(draft, path), getPath(spec, path)))
    .map((path) => [path, getPath(draft, path)]);
  // JSON cannot say that a field is gone, so then `config` is sent whole.
  const removes = settings.some(([, value]) => value === undefined);
  return Object.fromEntries([...(removes ? [['config', after]] : settings), ...grading]);
}
