import { mean, range, sum } from '@sparring/core';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  extended,
  fitted,
  keptPoints,
  MOST_STRETCHES,
  meanPoints,
  NO_POINTS,
  outlineBytes,
  type PlacedPoint,
  readOutline,
} from './outline';

const curve = (values: number[], gap = 1) =>
  values.map((value, i): PlacedPoint => [i + 1, value, i * gap, 10 * i, i / 3]);
const values = fc.array(fc.integer({ min: -1000, max: 1000 }), { minLength: 1, maxLength: 1500, size: 'max' });
const RUNS = { seed: 1, numRuns: 40 };

it('keeps every point of a short curve, however far apart', () => {
  const points = curve(
    range(MOST_STRETCHES).map(() => 1),
    1000,
  );
  expect(keptPoints(extended(NO_POINTS, points))).toEqual(points);
});

it('keeps both ends and the extremes of each stretch, and invents no point', () => {
  const check = (numbers: number[], gap: number, most: number) => {
    const points = curve(numbers, gap);
    const outline = fitted(extended(NO_POINTS, points), most);
    const kept = keptPoints(outline);
    expect(kept.length).toBeLessThanOrEqual(2 * most + 2);
    expect(kept).toEqual(points.filter((point) => kept.includes(point)));
    expect([kept[0], kept.at(-1)]).toEqual([points[0], points.at(-1)]);
    const means = meanPoints(outline);
    expect(sum(means.map((point) => point[5]))).toBe(points.length);
    for (const [, average, last] of means) {
      const within = (all: PlacedPoint[]) =>
        all
          .filter(([, , round]) => Math.floor(round / outline.width) === Math.floor(last / outline.width))
          .map(([, value]) => value);
      const [whole, left] = [within(points), within(kept)];
      expect([Math.min(...left), Math.max(...left)]).toEqual([Math.min(...whole), Math.max(...whole)]);
      expect(average).toBeCloseTo(mean(whole)!, 8);
    }
  };
  fc.assert(fc.property(values, fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 60 }), check), RUNS);
});

it('comes out the same when it is stored halfway', () => {
  const check = (numbers: number[], at: number) => {
    const points = curve(numbers);
    const cut = 1 + (at % points.length);
    const resumed = extended(readOutline(outlineBytes(extended(NO_POINTS, points.slice(0, cut)))), points.slice(cut));
    const whole = extended(NO_POINTS, points);
    expect(keptPoints(resumed)).toEqual(keptPoints(whole));
    expect(meanPoints(resumed).map(([, value]) => value)).toEqual(
      meanPoints(whole).map(([, value]) => expect.closeTo(value, 8)),
    );
  };
  fc.assert(fc.property(values, fc.nat(), check), RUNS);
});
