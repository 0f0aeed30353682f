export type ChartPoint = readonly [x: number, y: number, ...more: number[]];

export interface ChartSeries {
  name: string;
  points: readonly ChartPoint[];
  /** A CSS colour. By default the next of the palette. */
  color?: string;
  dashed?: boolean;
  /** Drawn thin and pale, and left out of the legend and the tooltip: the raw values behind a smoothed line. */
  faint?: boolean;
  /** A shaded range around the line. */
  band?: readonly (readonly [x: number, low: number, high: number])[];
}

/** At most about `most` points. Each stretch keeps its lowest and its highest, so no spike is lost. */
export function thin<Point extends ChartPoint>(points: readonly Point[], most: number): readonly Point[] {
  if (points.length <= most) return points;
  const size = Math.ceil((2 * points.length) / most);
  const kept = new Set([points[0], points.at(-1)]);
  for (let start = 0; start < points.length; start += size) {
    const stretch = points.slice(start, start + size);
    kept.add(stretch.reduce((a, b) => (b[1] < a[1] ? b : a))).add(stretch.reduce((a, b) => (b[1] > a[1] ? b : a)));
  }
  return points.filter((point) => kept.has(point));
}

/**
 * An exponential moving average, corrected so that its start is not pulled towards 0. `weight` is from 0 to under 1.
 * `countOf` says how many steps a point is the mean of.
 */
export function smooth<Point extends ChartPoint>(
  points: readonly Point[],
  weight: number,
  countOf: (point: Point) => number = () => 1,
): ChartPoint[] {
  let [average, steps] = [0, 0];
  return points.map((point) => {
    const [x, y, ...more] = point;
    const kept = weight ** countOf(point);
    steps += countOf(point);
    average = average * kept + y * (1 - kept);
    return [x, average / (1 - weight ** steps), ...more];
  });
}

export type ChartRow = { x: number } & Record<string, number | [number, number]>;

export const MOST_POINTS = 600;

/** One row for each x, with series i under `y<i>` and its band under `band<i>`. */
export function toRows(series: readonly ChartSeries[], stacked: boolean): ChartRow[] {
  const rows = new Map<number, ChartRow>();
  series.forEach(({ points, band = [] }, i) => {
    for (const [x, y] of stacked ? points : thin(points, MOST_POINTS))
      rows.set(x, Object.assign(rows.get(x) ?? { x }, { [`y${i}`]: y }));
    for (const [x, low, high] of band) Object.assign(rows.get(x) ?? {}, { [`band${i}`]: [low, high] });
  });
  const sorted = [...rows.values()].sort((a, b) => a.x - b.x);
  // The parts of a stack must keep the same steps, so it is thinned by whole rows.
  const stride = stacked ? Math.ceil(sorted.length / MOST_POINTS) : 1;
  return sorted.filter((_, i) => i % stride === 0 || i === sorted.length - 1);
}

/** The place of the row that is nearest to x, and −1 if there is none. */
export function nearestRow(rows: readonly ChartRow[], x: number): number {
  const distances = rows.map((row) => Math.abs(row.x - x));
  return distances.indexOf(Math.min(...distances));
}

/** The series one on top of the other, each with the band that it fills. A part that is missing at an x has no height. */
export function stack<Series extends ChartSeries>(series: readonly Series[]): Series[] {
  const rows = toRows(series, true);
  let floor = rows.map(() => 0);
  return series.map((each, i) => {
    const band = rows.map((row, at) => {
      const low = floor[at] ?? 0;
      return [row.x, low, low + Number(row[`y${i}`] ?? 0)] as const;
    });
    floor = band.map(([, , high]) => high);
    return { ...each, band };
  });
}

/** Too many points to give each series a value at each x. */
export const isCrowded = (series: readonly ChartSeries[]) =>
  series.reduce((count, { points }) => count + points.length, 0) > MOST_POINTS / 2;

/** Rows for a crowded chart's readout: at a sample of the xs, each line's nearest point, if the line reaches that far. */
export function nearestRows(series: readonly ChartSeries[]): ChartRow[] {
  const all = new Set<number>();
  for (const { points, faint } of series) if (!faint) for (const [x] of thin(points, MOST_POINTS)) all.add(x);
  const stride = Math.ceil(all.size / (MOST_POINTS + 2));
  const xs = [...new Float64Array([...all]).sort()].filter((_, i) => i % stride === 0 || i === all.size - 1);
  const rows = xs.map((x): ChartRow => ({ x }));
  series.forEach(({ points: given, faint }, i) => {
    if (faint) return;
    const [points, key] = [given.toSorted((a, b) => a[0] - b[0]), `y${i}`];
    const xAt = (at: number) => points[at]?.[0] ?? Number.NaN;
    let at = 0;
    for (const row of rows) {
      while (Math.abs(xAt(at + 1) - row.x) <= Math.abs(xAt(at) - row.x)) at++;
      if (row.x >= xAt(0) && row.x <= xAt(points.length - 1)) row[key] = points[at]?.[1] as number;
    }
  });
  return rows;
}

/** The least and the greatest x and y that are drawn. */
export function extentOf(series: readonly ChartSeries[]) {
  let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
  const reach = (x: number, low: number, high: number) => {
    left = Math.min(left, x);
    right = Math.max(right, x);
    bottom = Math.min(bottom, low);
    top = Math.max(top, high);
  };
  for (const { points, band = [] } of series) {
    for (const point of points) reach(point[0], point[1], point[1]);
    for (const range of band) reach(...range);
  }
  return left > right ? { left: 0, right: 0, bottom: 0, top: 0 } : { left, right, bottom, top };
}
