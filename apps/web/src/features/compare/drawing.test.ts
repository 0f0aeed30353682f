import { expect, test } from 'vitest';
import { type Outlines, pickedAt, seriesOf } from './drawing';

const outlines: Outlines = {
  width: 8,
  runs: {
    a: {
      points: [
        [1, 0, 0, 0, 0],
        [3, 9, 2, 0, 0],
        [8, 1, 7, 0, 0],
      ],
      means: [[8, 2, 7, 0, 0, 8]],
    },
    b: {
      points: [
        [1, 5, 0, 0, 0],
        [6, 3, 5, 0, 0],
      ],
      means: [[6, 4, 5, 0, 0, 6]],
    },
  },
};
const group = (...ids: string[]) => ({ label: 'Run', color: 'red', dashed: false, runs: ids.map((id) => ({ id })) });

test("a downsampled run's spike is drawn, alone or behind the mean of its seeds, and can be clicked", () => {
  expect(seriesOf(group('a'), outlines, 'step', 0, false)).toMatchObject([
    {
      points: [
        [1, 0],
        [3, 9],
        [8, 1],
      ],
    },
  ]);
  expect(seriesOf(group('a', 'b'), outlines, 'step', 0, false)).toMatchObject([
    { faint: true, points: expect.arrayContaining([[3, 9]]) },
    { faint: true },
    { name: 'Run (n=2)', points: [[7, 3]], band: [[7, 3 - Math.SQRT2, 3 + Math.SQRT2]] },
  ]);
  expect(pickedAt(group('a', 'b'), outlines, 'step', 3).map(({ round }) => round)).toEqual([2, 0]);
});

test('smoothing starts from the means, which no spike skews', () => {
  expect(seriesOf(group('a'), outlines, 'step', 0.5, false)).toMatchObject([{ points: [[8, 2]] }]);
});
