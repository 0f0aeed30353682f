import { clamp } from '@sparring/core';
import { type PlotProps, roomOf, X_PADDING } from './props';
import { roundTicks, valueTicks } from './series';

const PIXELS_A_TICK = 46;
const SHARE_TICKS = [0, 0.25, 0.5, 0.75, 1];

/** Where a chart of this width has its plot, its ticks and each value. `top` is the highest y that is drawn. */
export function frameOf(props: PlotProps, width: number, top: number) {
  const { height, stacked, percent, extent } = props;
  const { margin, xAxisHeight, yAxisWidth } = roomOf(props);
  const plot = {
    left: margin.left + yAxisWidth,
    right: width - margin.right,
    top: margin.top,
    bottom: height - margin.bottom - xAxisHeight,
  };
  const yTicks =
    stacked && percent && top < 1.001 ? SHARE_TICKS : valueTicks(stacked ? 0 : extent.bottom, top, !!percent);
  const [lowest = 0, highest = 1] = [yTicks[0], yTicks.at(-1)];
  const padding = stacked ? 0 : X_PADDING;
  const span = extent.right - extent.left;
  const room = plot.right - plot.left - 2 * padding;
  const [start, across] = span > 0 ? [plot.left + padding, room / span] : [plot.left + padding + room / 2, 1];
  const up = (plot.bottom - plot.top) / (highest - lowest);
  const whole = props.series.every(({ points }) => points.every((point) => Number.isInteger(point[0])));
  return {
    plot,
    yTicks,
    xTicks: roundTicks(extent.left, extent.right, clamp(Math.floor(room / PIXELS_A_TICK), 2, 6), whole),
    pixelX: (x: number) => start + (x - extent.left) * across,
    pixelY: (y: number) => plot.top + (highest - y) * up,
    xAt: (pixel: number) => extent.left + (pixel - start) / across,
  };
}
export type Frame = ReturnType<typeof frameOf>;
