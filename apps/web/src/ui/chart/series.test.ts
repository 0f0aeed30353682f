import { expect, test } from 'vitest';
import { type ChartSeries, extentOf, nearestRow, nearestRows, smooth, stack, thin } from './series';
import { roundTicks, valueTicks } from './ticks';

test('thinning keeps both ends and every spike', () => {
  const points = Array.from({ length: 10_000 }, (_, x) => [x, { 1234: 9, 7777: -9 }[x] ?? 0] as const);
  const kept = thin(points, 100);
  expect(kept.length).toBeLessThanOrEqual(102);
  expect(kept.map(([x]) => x)).toEqual(expect.arrayContaining([0, 1234, 7777, 9999]));
});

test('smoothing starts at the first value, and keeps what a point carries', () => {
  expect(
    smooth(
      [
        [1, 4, 7],
        [2, 1, 8],
      ],
      0.5,
    ),
  ).toEqual([
    [1, 4, 7],
    [2, 2, 8],
  ]);
});

test('ticks are round, and whole for steps', () => {
  expect(roundTicks(1, 40, 6, true)).toEqual([10, 20, 30, 40]);
  expect(roundTicks(1, 3, 6, true)).toEqual([1, 2, 3]);
  expect(roundTicks(0, 0.6, 6, false)).toEqual([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]);
});

test('the value axis covers lines and bands, and gives a flat line room', () => {
  const { bottom, top } = extentOf([
    {
      name: 'a',
      points: [
        [1, 8.3],
        [2, 9],
      ],
      band: [[2, 8.5, 10.1]],
    },
  ]);
  expect(valueTicks(bottom, top, false)).toEqual([8, 8.5, 9, 9.5, 10, 10.5]);
  expect(valueTicks(3e-4, 3e-4, false)).toEqual([0, 1e-4, 2e-4, 3e-4]);
  expect(valueTicks(0, 0, true)).toEqual([0, 0.25, 0.5, 0.75, 1]);
});

test('smoothing a mean of three steps equals smoothing the three', () => {
  const steps = smooth(
    [
      [1, 4],
      [2, 1],
      [3, 1],
      [4, 1],
    ],
    0.9,
  );
  const means = smooth(
    [
      [1, 4, 1],
      [4, 1, 3],
    ] as const,
    0.9,
    (point) => point[2],
  );
  expect(means[1]?.[1]).toBeCloseTo(steps[3]![1], 12);
});

test("a crowded chart's readout has each line's nearest point, as far as the line reaches", () => {
  const rows = nearestRows([
    {
      name: 'a',
      points: [
        [1, 10],
        [9, 90],
      ],
    },
    {
      name: 'b',
      points: [
        [2, 20],
        [8, 80],
      ],
    },
  ]);
  expect(rows).toEqual([
    { x: 1, y0: 10 },
    { x: 2, y0: 10, y1: 20 },
    { x: 8, y0: 90, y1: 80 },
    { x: 9, y0: 90 },
  ]);
});

test('a stack rests each part on the last, and gives a missing part no height', () => {
  const [first, second] = stack([
    { name: 'a', points: [[1, 2]] },
    {
      name: 'b',
      points: [
        [1, 3],
        [2, 4],
      ],
    },
  ] as ChartSeries[]);
  expect(first!.band).toEqual([
    [1, 0, 2],
    [2, 0, 0],
  ]);
  expect(second!.band).toEqual([
    [1, 2, 5],
    [2, 0, 4],
  ]);
});

test('the nearest row is found beyond either end too', () => {
  const rows = [{ x: 1 }, { x: 5 }, { x: 6 }];
  expect([-9, 3.1, 5.4, 99].map((x) => nearestRow(rows, x))).toEqual([0, 1, 1, 2]);
  expect(nearestRow([], 1)).toBe(-1);
});
