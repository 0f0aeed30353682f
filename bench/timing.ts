import { loadavg } from 'node:os';
import type { BenchResult } from './result';

/** By nearest rank. */
export const percentile = (values: readonly number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? Number.NaN;

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The median of each side's readings, after one to warm up. The sides take turns, so other load falls on all alike. */
export async function medians(times: number, sides: readonly (() => Promise<number>)[]): Promise<number[]> {
  const readings = sides.map((): number[] => []);
  for (let turn = 0; turn <= times; turn++) for (const [i, side] of sides.entries()) readings[i]?.push(await side());
  return readings.map((own) => percentile(own.slice(1), 0.5));
}

export function note(what: string, figures: Record<string, number | undefined>): void {
  const parts = Object.entries({ ...figures, load: loadavg()[0] }).map(
    ([name, value]) => `${name} ${Number(value?.toPrecision(4))}`,
  );
  console.error(`${what}: ${parts.join(', ')}`);
}

export const atMost = (name: string, value: number, most: number): BenchResult => ({
  name,
  value,
  goal: `≤ ${most}`,
  met: value <= most,
});
