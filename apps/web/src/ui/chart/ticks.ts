import { clamp } from '@sparring/core';
import { formatCompact, formatNumber, formatPercent } from '../format';
import type { ChartProps, PlotProps } from './props';

const MOST_X_TICKS = 6;
const SHARE_TICKS = [0, 0.25, 0.5, 0.75, 1];

function roundStep(span: number, count: number): number {
  const power = 10 ** Math.floor(Math.log10(span / count));
  return power * ([1, 2, 2.5, 5].find((times) => times * power >= (span / count) * (1 - 1e-9)) ?? 10);
}

const multiples = (step: number, first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(12)));

/** Round values that lie within the range, about `count` of them. */
export function roundTicks(low: number, high: number, count: number, whole: boolean): number[] {
  if (!(high > low)) return [low];
  const rough = roundStep(high - low, count);
  const step = whole ? (rough === 2.5 ? 5 : Math.max(1, rough)) : rough;
  return multiples(step, Math.ceil(low / step - 1e-9), Math.floor(high / step + 1e-9));
}

/** Round values from under the lowest y to over the highest. A flat line is drawn against 0, and a flat share against all of 0 to 1. */
export function valueTicks(bottom: number, top: number, percent: boolean): number[] {
  let [low, high] = [bottom, top];
  if (high - low <= 1e-9 * Math.abs(high))
    [low, high] = [Math.min(0, low), Math.max(percent || low === 0 ? 1 : 0, high)];
  const step = roundStep(high - low, 4);
  return multiples(step, Math.floor(low / step + 1e-9), Math.ceil(high / step - 1e-9));
}

/** `fitting` is how many there is room for. Where every x is a whole number, as steps are, so is every tick. */
export function xTicksOf({ xTicks: names, series, extent }: PlotProps, fitting = MOST_X_TICKS): number[] {
  if (names) return names.map((_, x) => x);
  const whole = series.every(({ points }) => points.every((point) => Number.isInteger(point[0])));
  return roundTicks(extent.left, extent.right, clamp(fitting, 2, MOST_X_TICKS), whole);
}

/** `top` is the highest y that is drawn, which in a stack is the sum of its parts. */
export function yTicksOf({ stacked, percent, extent }: PlotProps, top: number): number[] {
  return stacked && percent && top < 1.001 ? SHARE_TICKS : valueTicks(stacked ? 0 : extent.bottom, top, !!percent);
}

const formatTick = (value: number) => (Math.abs(value) >= 10_000 ? formatCompact(value) : formatNumber(value));

export function formatsOf({ xTicks, xLabel, xName = xLabel ?? 'Step', formatX, percent }: ChartProps) {
  return {
    xTick: formatX ?? ((x: number) => xTicks?.[x] ?? formatTick(x)),
    yTick: (y: number) => (percent ? `${formatNumber(y * 100, 3)}%` : formatTick(y)),
    heading: (x: number) => xTicks?.[x] ?? `${xName} ${formatX?.(x) ?? formatNumber(x)}`,
    value: percent ? formatPercent : formatNumber,
  };
}
