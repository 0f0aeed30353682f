// A curve of any length in bounded space. Rounds are cut into stretches of one width, which doubles as the curve grows.

/** `tokens` and `seconds` are the run's totals at that point. */
export type PlacedPoint = [step: number, value: number, round: number, tokens: number, seconds: number];

interface Stretch {
  count: number;
  mean: number;
  low: PlacedPoint;
  high: PlacedPoint;
  last: PlacedPoint;
}

export interface Outline {
  /** In rounds, and a power of two. At 1 every point is there. */
  width: number;
  first?: PlacedPoint;
  stretches: Stretch[];
}

export const MOST_STRETCHES = 256;
export const NO_POINTS: Outline = { width: 1, stretches: [] };

function joined(a: Stretch, b: Stretch): Stretch {
  const count = a.count + b.count;
  return {
    count,
    mean: a.mean * (a.count / count) + b.mean * (b.count / count),
    low: b.low[1] < a.low[1] ? b.low : a.low,
    high: b.high[1] > a.high[1] ? b.high : a.high,
    last: b.last,
  };
}

/** `width` is the outline's own, or a multiple of it. */
export function widened({ first, stretches }: Outline, width: number): Outline {
  const place = ({ last }: Stretch) => Math.floor(last[2] / width);
  const merged: Stretch[] = [];
  for (const stretch of stretches) {
    const open = merged.at(-1);
    if (open && place(open) === place(stretch)) merged[merged.length - 1] = joined(open, stretch);
    else merged.push(stretch);
  }
  return { width, first, stretches: merged };
}

export function fitted(outline: Outline, most: number): Outline {
  return outline.stretches.length <= most ? outline : fitted(widened(outline, 2 * outline.width), most);
}

/** `points` are in order, and of later rounds than any in the outline. */
export function extended({ width, first, stretches }: Outline, points: readonly PlacedPoint[]): Outline {
  const added = points.map((point) => ({ count: 1, mean: point[1], low: point, high: point, last: point }));
  const longer = { width, first: first ?? points[0], stretches: stretches.concat(added) };
  return fitted(widened(longer, width), MOST_STRETCHES);
}

/** Measured points only: both ends, and the lowest and highest of each stretch. */
export function keptPoints({ first, stretches }: Outline): PlacedPoint[] {
  const kept = first ? [first] : [];
  const keep = (point: PlacedPoint | undefined) => point && point[2] !== kept.at(-1)?.[2] && kept.push(point);
  for (const { low, high } of stretches) {
    keep(low[2] < high[2] ? low : high);
    keep(low[2] < high[2] ? high : low);
  }
  keep(stretches.at(-1)?.last);
  return kept;
}

/** The mean of a stretch's `count` points, placed at the last of them. */
export type MeanPoint = [...PlacedPoint, count: number];

export function meanPoints({ stretches }: Outline): MeanPoint[] {
  return stretches.map(({ count, mean, last }) => [last[0], mean, last[2], last[3], last[4], count]);
}

const [POINT, HEAD, STRETCH] = [5, 6, 17];

export function outlineBytes({ width, first = [0, 0, 0, 0, 0], stretches }: Outline): Buffer {
  const body = stretches.flatMap(({ count, mean, low, high, last }) => [count, mean, ...low, ...high, ...last]);
  return Buffer.from(new Float64Array([width, ...first, ...body]).buffer);
}

export function readOutline(bytes: Uint8Array): Outline {
  // A copy, since a slice need not be aligned.
  const numbers = new Float64Array(new Uint8Array(bytes).buffer);
  const at = (i: number) => numbers[i] as number;
  const point = (i: number): PlacedPoint => [at(i), at(i + 1), at(i + 2), at(i + 3), at(i + 4)];
  const stretches: Stretch[] = [];
  for (let i = HEAD; i < numbers.length; i += STRETCH) {
    const [low, high, last] = [point(i + 2), point(i + 2 + POINT), point(i + 2 + 2 * POINT)];
    stretches.push({ count: at(i), mean: at(i + 1), low, high, last });
  }
  return { width: at(0), first: point(1), stretches };
}
