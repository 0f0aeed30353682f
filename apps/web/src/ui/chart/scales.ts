import type { ChartProps, PlotProps } from './props';
import { yTicksOf } from './ticks';

type Domain = [low: number, high: number];

/** The room around a plot, and within that the room of its axes. */
export const roomOf = ({ xLabel, yLabel }: ChartProps) => ({
  margin: { top: 8, right: 12, bottom: xLabel ? 14 : 0, left: yLabel ? 8 : 0 },
  xAxisHeight: 22,
  yAxisWidth: yLabel ? 60 : 50,
});

/** `padding` is the pixels left free at each end. A lone x stands in the middle. */
export function xScaleOf({ extent: { left, right }, stacked, xTicks: names }: PlotProps) {
  const domain: Domain = left === right ? [left - 1, right + 1] : [left, right];
  return { domain, padding: stacked ? 0 : names ? 40 : 6 };
}

/** It runs from its first tick to its last. */
export function yScaleOf(props: PlotProps, top = props.extent.top) {
  const ticks = yTicksOf(props, top);
  const domain: Domain = [ticks[0] ?? 0, ticks.at(-1) ?? 1];
  return { domain, ticks };
}
