import { brotliCompressSync } from 'node:zlib';
import { createRng, range } from '@sparring/core';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { pack, unpack } from './blob';

const long = { minLength: 14, maxLength: 60 };
const lists = fc.oneof(
  fc.array(fc.nat(), long),
  fc.array(fc.nat(), long).map((list) => list.sort((a, b) => a - b)),
  fc.array(fc.integer(), long),
  fc.array(fc.float(), long),
  fc.array(fc.double(), long),
  fc
    .array(fc.tuple(fc.double(), fc.nat(40)), { maxLength: 4 })
    .map((runs) => runs.flatMap(([value, count]) => range(count).map(() => value))),
  fc.array(fc.option(fc.nat(3)), long),
);
const texts = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('\0', '\0\0', '\0whole 0 3', '\ud800'));

it('gives back what JSON would', () => {
  const property = fc.property(lists, lists, texts, fc.jsonValue(), (shared, other, text, json) => {
    const value = { shared, nested: [{ shared, other }, text], [text]: json, missing: undefined };
    expect(unpack(pack(value))).toEqual(JSON.parse(JSON.stringify(value)));
    expect([unpack(pack(text)), unpack(pack(other))]).toEqual(JSON.parse(JSON.stringify([text, other])));
  });
  fc.assert(property, { seed: 2, numRuns: 500 });
});

it('stores a log-prob in four bytes, and a shared prompt once', () => {
  const rng = createRng('blob');
  const prompt = range(1000).map(() => rng.int(50_000));
  const sibling = () => ({ prompt: [...prompt], logprobs: range(1000).map(() => Math.fround(-rng.next())) });
  expect(pack(range(8).map(sibling)).length - pack([sibling()]).length).toBeLessThan(7 * 4050);
});

it('reads the first format', () => {
  const value = { text: '\0whole 0 3', tokens: range(20) };
  expect(unpack(Buffer.concat([Buffer.of(1), brotliCompressSync(JSON.stringify(value))]))).toEqual(value);
});
