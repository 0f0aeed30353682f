import type { Point as Measured } from '@sparring/api';

/** A mean says how many points it is of. */
export type Point = Measured | [...Measured, count: number];
export type Points = Record<string, Point[]>;

/** A round has one point for each metric, so an update that arrives twice changes nothing. */
export function mergePoints(old: Points, added: Points): Points {
  const merged = { ...old };
  for (const [name, points] of Object.entries(added)) {
    const all = (old[name] ?? []).concat(points);
    const inOrder = all.every((point, i) => point[2] > (all[i - 1]?.[2] ?? -1));
    merged[name] = inOrder
      ? all
      : [...new Map(all.map((point) => [point[2], point])).values()].sort((a, b) => a[2] - b[2]);
  }
  return merged;
}

/** A long curve comes downsampled: `points` keep its spikes, and `means` its level. */
export interface Outlines {
  points: Points;
  means: Points;
}

/** A new point is also the mean of itself. */
export function addPoints({ points, means }: Outlines, added: Points): Outlines {
  const averaged = Object.entries(added).filter(([name]) => Object.hasOwn(means, name));
  return { points: mergePoints(points, added), means: mergePoints(means, Object.fromEntries(averaged)) };
}

/** The roles that have been rewarded, in training or in an evaluation. */
export function rolesIn(points: Points): string[] {
  return [...new Set(Object.keys(points).flatMap((name) => /([^/]+)\/status\/ok$/.exec(name)?.[1] ?? []))];
}
