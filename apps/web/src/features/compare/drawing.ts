import { clamp } from '@sparring/core';
import type { ChartSeries } from '../../ui/chart/series';
import { type Axis, COLUMN, type LinePoint, lineOf, type Placed, pointNear } from './lines';

/** One metric as the server gives it. Above a `width` of 1, `points` keep each stretch's spikes, and `means` its level. */
export interface Outlines {
  width: number;
  runs: Record<string, { points: Placed[]; means: Placed[] }>;
}

interface Drawn {
  label: string;
  color: string;
  dashed: boolean;
  runs: readonly { id: string }[];
}

const curvesOf = ({ runs }: Drawn, outlines: Outlines, part: 'points' | 'means') =>
  runs.flatMap(({ id }): [string, Placed[]][] => (outlines.runs[id] ? [[id, outlines.runs[id][part]]] : []));

/** A group's line. Where that is a mean over downsampled seeds, each seed is drawn faintly behind it, spikes and all. */
export function seriesOf(
  group: Drawn,
  outlines: Outlines,
  axis: Axis,
  weight: number,
  percent: boolean,
): ChartSeries[] {
  const { label, runs, color, dashed } = group;
  const { width } = outlines;
  const curves = curvesOf(group, outlines, 'points');
  if (curves.length === 0) return [];
  const look = { name: runs.length > 1 ? `${label} (n=${runs.length})` : label, color, dashed };
  const measured = (width > 1 && weight === 0 ? curves : []).map(([, points]) => ({
    ...look,
    points: points.map((point) => [point[COLUMN[axis]], point[1]] as const),
  }));
  if (measured.length === 1) return measured;

  const line = lineOf(width > 1 ? curvesOf(group, outlines, 'means') : curves, axis, weight, width);
  const bound = (y: number) => (percent ? clamp(y, 0, 1) : y);
  const band = line.flatMap(({ x, y, spread }) =>
    spread === null ? [] : [[x, bound(y - spread), bound(y + spread)] as const],
  );
  return [
    ...measured.map((seed) => ({ ...seed, dashed: false, faint: true })),
    { ...look, points: line.map(({ x, y }) => [x, y]), band: band.length > 0 ? band : undefined },
  ];
}

/** The measured point of each of a group's runs that a click at x stands for. */
export function pickedAt(group: Drawn, outlines: Outlines, axis: Axis, x: number): LinePoint['members'] {
  const curves = curvesOf(group, outlines, 'points');
  const matched = outlines.width > 1 ? curves.map((curve) => [curve]) : [curves];
  return matched.flatMap((own) => pointNear(lineOf(own, axis, 0), x)?.members ?? []);
}
