import { expect, test } from 'vitest';
import { extentOf } from './series';
import { xTicksOf } from './ticks';

function ticksAt(xs: number[], names?: string[]) {
  const series = [{ name: '', color: '', points: xs.map((x) => [x, 0] as const) }];
  return xTicksOf({ label: '', height: 160, series, extent: extentOf(series), xTicks: names });
}

test('x ticks are whole numbers only where every x is one', () => {
  expect(ticksAt([0, 1])).toEqual([0, 1]);
  expect(ticksAt([0, 0.5, 1])).toEqual([0, 0.2, 0.4, 0.6, 0.8, 1]);
  expect(ticksAt([0.2, 0.8])).toContain(0.5);
});

test('every named x has a tick', () => {
  expect(ticksAt([0, 1], ['a', 'b', 'c'])).toEqual([0, 1, 2]);
});
