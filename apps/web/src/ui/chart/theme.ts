import type { ChartSeries } from './series';

export const seriesColor = (index: number) => `var(--series-${index % 8})`;

export const TICK = { fill: 'var(--muted)', fontSize: 11 };
export const GRID_COLOR = 'var(--line)';
export const AXIS_COLOR = 'var(--line-strong)';

/** Lengths are in pixels. */
export const LINE = { width: 1.75, thinWidth: 1, faintOpacity: 0.3, dashes: [5, 4], dotRadius: 2.5 };
export const BAND_OPACITY = 0.15;

const MOST_DOTS = 24;

/** A short line has a dot at each point. */
export const hasDots = ({ faint, points }: Pick<ChartSeries, 'faint' | 'points'>) =>
  !faint && points.length <= MOST_DOTS;
