import { expect, test } from 'vitest';
import { fieldsOf, readSeeds, readValues } from './sweep-input';

test('values keep their types', () => {
  expect(readValues('1e-5, true, mean, "a, b", [1, 2], null')).toEqual([1e-5, true, 'mean', 'a, b', [1, 2], null]);
  expect(readValues('[1, 2')).toBeUndefined();
});

test('seeds are whole numbers and ranges of them', () => {
  expect(readSeeds('0-2, 7 2')).toEqual([0, 1, 2, 7]);
  expect(readSeeds(' ')).toEqual([]);
  for (const text of ['1.5', 'a', '3-1', '0-999999999999']) expect(readSeeds(text), text).toBeUndefined();
});

test("a record offers the fields of the spec's own entries", () => {
  const model = { properties: { rank: { type: 'integer' }, secret: { widget: 'hidden' } } };
  const schema = { properties: { seed: {}, models: { additionalProperties: model } } };
  expect(fieldsOf(schema, { models: { a: {}, b: {} } }).map(([path]) => path)).toEqual([
    'models.a.rank',
    'models.b.rank',
  ]);
});
