import { flattenSpec, groupBy, mean, sampleStd } from '@sparring/core';
import { smooth } from '../../ui/chart/series';
import { settingText } from '../spec/setting-text';

interface Comparable {
  id: string;
  name: string;
  seed: number;
  seedGroup: string;
  spec: Record<string, unknown>;
}

/** The runs that one line stands for. */
export interface Group<Run extends Comparable = Comparable> {
  key: string;
  label: string;
  runs: Run[];
}

export interface Setting {
  path: string;
  /** By group. Undefined where its spec has no such field. */
  values: (string | undefined)[];
  differs: boolean;
}

export function settingsOf(groups: readonly Pick<Group, 'runs'>[]): Setting[] {
  const specs = groups.map(({ runs }) => runs.map(({ spec }) => flattenSpec(spec)));
  const paths = new Set(specs.flat().flatMap(Object.keys));
  paths.delete('name');
  return [...paths].map((path) => {
    // Most settings are the same in all runs, and need writing out only once.
    const first = specs[0]?.[0]?.[path];
    const shared = specs.every((own) => own.every((spec) => spec[path] === first)) ? settingText(first) : undefined;
    const values = specs.map(
      (own) => shared ?? ([...new Set(own.flatMap((spec) => settingText(spec[path]) ?? []))].join(', ') || undefined),
    );
    return { path, values, differs: new Set(values).size > 1 };
  });
}

/** Lines of the same name are told apart by the settings in which they differ, or else by a run's id. */
export function groupRuns<Run extends Comparable>(runs: readonly Run[], bySeed: boolean): Group<Run>[] {
  const groups = [...groupBy(runs, (run) => (bySeed ? run.seedGroup : run.id))].map(([key, runs]) => ({
    key,
    // A line for several seeds must not carry the name of one of them.
    label: (runs.length > 1 ? runs[0]?.name.replace(/(?<=\S)[\s,·-]+seed[\s=_-]*\d+$/i, '') : runs[0]?.name) ?? '',
    runs,
  }));
  const byLabel = groupBy(groups, ({ label }) => label);
  const differences = new Map(
    [...byLabel].map(([label, namesakes]) => [
      label,
      settingsOf(namesakes.length > 1 ? namesakes : []).filter(
        ({ path, differs }) => differs && (!bySeed || path !== 'seed'),
      ),
    ]),
  );
  const described = groups.map((group) => {
    const own = byLabel.get(group.label)?.indexOf(group) ?? 0;
    const marks = (differences.get(group.label) ?? [])
      .slice(0, 2)
      .map(({ path, values }) => `${path.split('.').at(-1)}=${values[own]?.slice(0, 24) ?? 'none'}`);
    return { ...group, label: [group.label, ...marks].join(' · ') };
  });
  return described.map((group) =>
    described.some((other) => other !== group && other.label === group.label)
      ? { ...group, label: `${group.label} · ${group.runs[0]?.id}` }
      : group,
  );
}

/** A point as the server gives it: step, value, round, and the run's tokens and seconds so far. A mean adds its count. */
export type Placed = readonly [
  step: number,
  value: number,
  round: number,
  tokens: number,
  seconds: number,
  ...count: number[],
];
export const COLUMN = { step: 0, tokens: 3, time: 4 } as const;
export type Axis = keyof typeof COLUMN;

export interface LinePoint {
  x: number;
  y: number;
  /** The sample standard deviation. Null where only one run has reached this step. */
  spread: number | null;
  /** With their values before smoothing. */
  members: { runId: string; step: number; round: number; value: number }[];
}

/**
 * Seeds are matched by step on every axis, so each mean is of measured values and none is interpolated.
 * With a `width`, the points are the means of stretches of that many rounds, and are matched by stretch.
 */
export function lineOf(
  curves: [runId: string, points: readonly Placed[]][],
  axis: Axis,
  weight: number,
  width = 1,
): LinePoint[] {
  const all = curves.flatMap(([runId, points]) => {
    const smoothed = weight > 0 ? smooth(points, weight, (point) => point[5] ?? 1) : points;
    const visits = new Map<number, number>();
    return points.map((point, i) => {
      const [step, value, round] = point;
      // A step has several rounds in a stage that trains nothing.
      if (width === 1) visits.set(step, (visits.get(step) ?? 0) + 1);
      const member = { runId, step, round, value };
      const key = width > 1 ? Math.floor(round / width) : `${step} ${visits.get(step)}`;
      return { key, x: point[COLUMN[axis]], y: smoothed[i]?.[1] ?? value, member };
    });
  });
  return [...groupBy(all, ({ key }) => key).values()]
    .map((own) => ({
      x: mean(own.map(({ x }) => x)) ?? 0,
      y: mean(own.map(({ y }) => y)) ?? 0,
      spread: sampleStd(own.map(({ y }) => y)),
      members: own.map(({ member }) => member),
    }))
    .sort((a, b) => a.x - b.x);
}

/** The point of a line that is nearest to x, if the line reaches that far. */
export function pointNear(line: readonly LinePoint[], x: number): LinePoint | undefined {
  const [first, last] = [line[0], line.at(-1)];
  if (!first || !last || x < first.x || x > last.x) return undefined;
  return line.reduce((best, point) => (Math.abs(point.x - x) <= Math.abs(best.x - x) ? point : best));
}

const HEADLINES = [/^eval\/[^/]+\/(accuracy|pass_rate)$/, /^[^/]+\/reward$/, /^train\/entropy$/, /^[^/]+\/length$/];

export function usualMetrics(names: readonly string[]): string[] {
  const headlines = HEADLINES.flatMap((pattern) => names.filter((name) => pattern.test(name)));
  return (headlines.length > 0 ? headlines : names).slice(0, 6);
}
