// Cross-play: each checkpoint sets questions, and each checkpoint answers them.
import { groupBy, type Metrics, type Panel, range, type Series } from '@sparring/core';

/** The role that sets the questions, and the role that answers. */
type Sides<Role extends string = string> = readonly [setter: Role, solver: Role];

/** At most `count` checkpoints, evenly spread, from the one that self-play began with to the last. */
export function crossPlaySteps(steps: readonly number[], count: number): number[] {
  if (steps.length <= count) return [...steps];
  return range(count).flatMap((i) => steps[Math.round((i * (steps.length - 1)) / (count - 1))] ?? []);
}

/** One metric for each pair of checkpoints. A pairing holds the step of each under its role's name. */
export function pairingMetrics<Role extends string, Pairing extends Record<Role, number>>(
  [setter, solver]: Sides<Role>,
  pairings: readonly Pairing[],
  rateOf: (own: Pairing[]) => number | null,
): Metrics {
  const byName = groupBy(pairings, (each) => `cross_play/${setter}_${each[setter]}/${solver}_${each[solver]}`);
  return Object.fromEntries([...byName].map(([name, own]) => [name, rateOf(own)]));
}

export interface PassRates {
  dataset: string;
  /** The steps of the checkpoints on each side, in order. */
  setters: number[];
  solvers: number[];
  rateOf(setter?: number, solver?: number): number | null;
}

/** The latest of those metrics, for each evaluation corpus. */
export function passRatesIn(series: Series, sides: Sides): PassRates[] {
  const charted = new RegExp(`^eval/(.+)/cross_play/${sides[0]}_(\\d+)/${sides[1]}_(\\d+)$`);
  const cells = Object.entries(series).flatMap(([name, points]) => {
    const [, dataset, setter, solver] = charted.exec(name) ?? [];
    const rate = points.at(-1)?.[1];
    return dataset && rate !== undefined ? [{ dataset, setter: Number(setter), solver: Number(solver), rate }] : [];
  });
  return [...groupBy(cells, (cell) => cell.dataset)].map(([dataset, own]) => {
    const stepsOf = (side: 'setter' | 'solver') => [...new Set(own.map((cell) => cell[side]))].sort((a, b) => a - b);
    return {
      dataset,
      setters: stepsOf('setter'),
      solvers: stepsOf('solver'),
      rateOf: (setter, solver) => own.find((cell) => cell.setter === setter && cell.solver === solver)?.rate ?? null,
    };
  });
}

export function pairingMatrix({ dataset, setters, solvers, rateOf }: PassRates, labels: Sides): Panel {
  return {
    kind: 'matrix',
    title: `Pass rate of every pairing on ${dataset}`,
    rows: setters.map((step) => `${labels[0]} at ${step}`),
    columns: solvers.map((step) => `${labels[1]} at ${step}`),
    values: setters.map((setter) => solvers.map((solver) => rateOf(setter, solver))),
  };
}
