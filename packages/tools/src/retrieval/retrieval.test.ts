import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createRng, mean, range, sum } from '@sparring/core';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { fuseRankings } from './best';
import { Bm25Index } from './bm25';
import { clip, normalizeDoi } from './passages';
import { MAX_PASSAGES } from './segment';
import { SegmentBuilder } from './segment-builder';
import { termsOf } from './terms';
import { packVectors, VectorIndex } from './vectors';

const folder = mkdtempSync(join(tmpdir(), 'sparring-bm25-'));
afterAll(() => rmSync(folder, { recursive: true }));
let files = 0;

function write(bytes: Uint8Array): string {
  const path = join(folder, String(files++));
  writeFileSync(path, bytes);
  return path;
}

function indexOf(texts: readonly string[], perSegment = texts.length): Bm25Index {
  const paths = range(Math.ceil(texts.length / perSegment)).map((part) => {
    const builder = new SegmentBuilder();
    const first = part * perSegment;
    for (const [i, text] of texts.slice(first, first + perSegment).entries()) builder.add(first + i, text);
    return write(builder.finish());
  });
  return new Bm25Index(paths);
}

/** The definition, with nothing skipped. */
function slowScores(texts: readonly string[], query: string): number[] {
  const passages = texts.map((text) => text.split(' '));
  const average = mean(passages.map(({ length }) => length)) as number;
  const parts = query.split(' ').map((term) => {
    const counts = passages.map((words) => words.filter((word) => word === term).length);
    const found = counts.filter(Boolean).length;
    const idf = Math.log(1 + (texts.length - found + 0.5) / (found + 0.5));
    return counts.map((count, i) => (idf * count) / (count + 1.2 * (0.25 + (0.75 * passages[i]!.length) / average)));
  });
  return texts.map((_, i) => sum(parts.map((part) => part[i]!)));
}

describe('words', () => {
  it.each([
    ["It's COVID-19, again.", ['it', 's', 'covid', '19', 'again']],
    ['Café ＭÜＬＬＥＲ ﬁn İzmir', ['cafe', 'muller', 'fin', 'izmir']],
    ['GPT模型。好', ['gpt', '模', '型', '模型', '好']],
    ['ｶﾞｽ', ['ガ', 'ス', 'ガス']],
    ['서울은', ['서', '울', '서울', '은', '울은']],
    ['हिन्दी भाषा', ['हिन्दी', 'भाषा']],
    ['?! 😀', []],
  ])('%s', (text, terms) => expect(termsOf(text)).toEqual(terms));
});

describe('BM25', () => {
  it('gives the best scores of the definition, however the corpus is cut into segments', () => {
    const sizes = fc.tuple(fc.nat(), fc.integer({ min: 1, max: 400 }), fc.integer({ min: 1, max: 6 }));
    fc.assert(
      fc.property(sizes, ([seed, size, parts]) => {
        const rng = createRng(seed);
        const text = (most: number) =>
          range(1 + rng.int(most))
            .map(() => `w${Math.floor(300 ** (rng.int(1000) / 1000))}`)
            .join(' ');
        const texts = range(size).map(() => text(30));
        const index = indexOf(texts, Math.ceil(size / parts));
        for (const topK of [1, 3, 20]) {
          const query = text(8);
          const scores = slowScores(texts, query);
          const best = scores.filter(Boolean).sort((a, b) => b - a);
          const found = index.search(query, topK);
          expect(found.map(({ score }) => score)).toEqual(best.slice(0, topK).map((score) => expect.closeTo(score, 4)));
          for (const { row, score } of found) expect(score).toBeCloseTo(scores[row]!, 4);
        }
        index.close();
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  it('gives ties to the earlier row, and nothing for unknown words', () => {
    const index = indexOf(['b x', 'a x', 'b x', 'a x', '...'], 2);
    expect(index.search('a b', 3).map(({ row }) => row)).toEqual([0, 1, 2]);
    expect(index.search('zebra', 3)).toEqual([]);
  });

  it('finds Chinese words inside a sentence', () => {
    const index = indexOf(['南京有很多北方人', '北京是中国的首都', '上海靠海']);
    expect(index.search('北京', 1)[0]?.row).toBe(1);
  });

  it('reaches the last passage of a full segment, a word repeated past the largest count, and a label', () => {
    const builder = new SegmentBuilder();
    for (let row = 0; row < MAX_PASSAGES - 1; row++) builder.add(row, 'plain');
    expect(builder.full).toBe(false);
    builder.add(99_999, 'echo '.repeat(256), ['plain']);
    expect(builder.full).toBe(true);
    const index = new Bm25Index([write(builder.finish())]);
    expect(index.search('echo', 5).map(({ row }) => row)).toEqual([99_999]);
    expect(index.labelled('plain')).toEqual([99_999]);
  });

  it('refuses a file that is cut short', () => {
    const builder = new SegmentBuilder();
    builder.add(0, 'some words');
    expect(() => new Bm25Index([write(builder.finish().subarray(0, -1))])).toThrow('is damaged');
  });
});

it('ranks vectors by cosine, and counts a row once', async () => {
  const index = new VectorIndex();
  const entry = (row: number, nth: number, ...vector: number[]) => ({ row, nth, vector });
  index.add(packVectors([entry(4, 0, 9, 9), entry(4, 1, 2, 0), entry(7, 0, -1, 0)]));
  index.add(packVectors([]));
  index.add(packVectors([entry(9, 0, 3, 4)]));
  expect(await index.search([5, 0], 2)).toEqual([
    { row: 4, nth: 1, score: 1 },
    { row: 9, nth: 0, score: expect.closeTo(0.6) },
  ]);
  await expect(index.search([1, 0, 0], 1)).rejects.toThrow('3 dimensions');
});

it('fuses rankings by reciprocal rank', () => {
  const ranking = (...rows: number[]) => rows.map((row) => ({ row, score: 0 }));
  expect(fuseRankings([ranking(1, 2), ranking(3, 2)])).toEqual([
    { row: 2, score: 2 / 62 },
    { row: 1, score: 1 / 61 },
    { row: 3, score: 1 / 61 },
  ]);
});

it('reads a DOI however it is written', () => {
  for (const text of ['10.1000/A<b>', ' doi: 10.1000/a<b>', 'https://dx.doi.org/10.1000%2Fa%3Cb%3E'])
    expect(normalizeDoi(text)).toBe('10.1000/a<b>');
  for (const text of ['10.1000/', '10.1000/a b', 'doi.org/10.1000/%', '../10.1000/a', '10.1000/\ud800'])
    expect(normalizeDoi(text)).toBeNull();
});

it('never clips a character in half', () => expect(clip('a😀', 2)).toBe('a'));
