import { formatCompact, formatNumber, formatPercent } from '../format';
import type { ChartSeries } from './series';

export interface ChartProps {
  /** What a screen reader calls it. */
  label: string;
  series: readonly ChartSeries[];
  height?: number;
  /** Names x in the tooltip. */
  xName?: string;
  /** Written along the axes. */
  xLabel?: string;
  yLabel?: string;
  /** Names for x = 0, 1, 2 and so on. */
  xTicks?: readonly string[];
  formatX?(x: number): string;
  /** The values are shares from 0 to 1. */
  percent?: boolean;
  /** The series are parts of a whole. */
  stacked?: boolean;
  /** Names even a lone series. */
  legend?: boolean;
  /** It is one of many that are drawn again at every step. */
  live?: boolean;
  /** Called on a click, or on Enter after choosing a point with the arrow keys. */
  onPick?(x: number): void;
  pickHint?: string;
}

export type PaintedSeries = ChartSeries & { color: string };

/** What either way of drawing is given. */
export interface PlotProps extends ChartProps {
  series: readonly PaintedSeries[];
  height: number;
  extent: { left: number; right: number; bottom: number; top: number };
}

export const TICK = { fill: 'var(--muted)', fontSize: 11 };
export const X_PADDING = 6;
/** A line with no more points than this has a dot at each. */
export const MOST_DOTS = 24;

/** The room around a plot, and within that the room of its axes. */
export const roomOf = ({ xLabel, yLabel }: ChartProps) => ({
  margin: { top: 8, right: 12, bottom: xLabel ? 14 : 0, left: yLabel ? 8 : 0 },
  xAxisHeight: 22,
  yAxisWidth: yLabel ? 60 : 50,
});

const formatTick = (value: number) => (Math.abs(value) >= 10_000 ? formatCompact(value) : formatNumber(value));

export function formatsOf({ xTicks, xLabel, xName = xLabel ?? 'Step', formatX, percent }: ChartProps) {
  return {
    xTick: formatX ?? ((x: number) => xTicks?.[x] ?? formatTick(x)),
    yTick: (y: number) => (percent ? `${formatNumber(y * 100, 3)}%` : formatTick(y)),
    heading: (x: number) => xTicks?.[x] ?? `${xName} ${formatX?.(x) ?? formatNumber(x)}`,
    value: percent ? formatPercent : formatNumber,
  };
}
