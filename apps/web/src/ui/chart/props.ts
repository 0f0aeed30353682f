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
