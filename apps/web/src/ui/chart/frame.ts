import type { PlotProps } from './props';
import { roomOf, xScaleOf, yScaleOf } from './scales';
import { xTicksOf } from './ticks';

const PIXELS_A_TICK = 46;

/** Where a chart of this width has its plot, its ticks and each value. `top` is the highest y that is drawn. */
export function frameOf(props: PlotProps, width: number, top: number) {
  const { margin, xAxisHeight, yAxisWidth } = roomOf(props);
  const plot = {
    left: margin.left + yAxisWidth,
    right: width - margin.right,
    top: margin.top,
    bottom: props.height - margin.bottom - xAxisHeight,
  };
  const [xScale, yScale] = [xScaleOf(props), yScaleOf(props, top)];
  const [first, last] = xScale.domain;
  const [lowest, highest] = yScale.domain;
  const start = plot.left + xScale.padding;
  const room = plot.right - xScale.padding - start;
  const across = room / (last - first);
  const up = (plot.bottom - plot.top) / (highest - lowest);
  return {
    plot,
    yTicks: yScale.ticks,
    xTicks: xTicksOf(props, Math.floor(room / PIXELS_A_TICK)),
    pixelX: (x: number) => start + (x - first) * across,
    pixelY: (y: number) => plot.top + (highest - y) * up,
    xAt: (pixel: number) => first + (pixel - start) / across,
  };
}
export type Frame = ReturnType<typeof frameOf>;
