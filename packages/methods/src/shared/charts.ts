// Distributions as metrics, and whole-run views that are drawn from a run's metrics.
import { type Metrics, mean, type Panel, type Series, share } from '@sparring/core';
import { latest } from './building';

/** The share of the items in each class, as `<prefix>/<class>`. */
export function shares<T>(
  prefix: string,
  classes: readonly (string | number)[],
  items: readonly T[],
  classOf: (item: T) => string | number | null | undefined,
): Metrics {
  return Object.fromEntries(
    classes.map((name) => [`${prefix}/${name}`, share(items, (item) => classOf(item) === name)]),
  );
}

/** The evaluation datasets that have been played. */
export function evaluationNames(series: Series): string[] {
  return [...new Set(Object.keys(series).flatMap((name) => /^eval\/([^/]+)\//.exec(name)?.[1] ?? []))].sort();
}

/** The latest evaluation of each dataset. `columns` maps headings to metrics, and `averages` labels to datasets. */
export function evaluationTable(
  title: string,
  series: Series,
  columns: Record<string, string>,
  averages: Record<string, string[]> = {},
): Panel[] {
  const names = evaluationNames(series);
  if (names.length === 0) return [];
  const rows = [...names.map((name): [string, string[]] => [name, [name]]), ...Object.entries(averages)]
    .filter(([, datasets]) => datasets.length > 0)
    .map(([label, datasets]) => [
      label,
      ...Object.values(columns).map((metric) =>
        mean(datasets.flatMap((name) => latest(series, `eval/${name}/${metric}`) ?? [])),
      ),
    ]);
  return [{ kind: 'table', title, columns: ['Dataset', ...Object.keys(columns)], rows }];
}

/** The latest values of `<prefix>/<class>`; nothing while there are none. */
export function latestBars(
  { title, note }: Pick<Panel, 'title' | 'note'>,
  series: Series,
  prefix: string,
  classes: readonly (string | number)[],
): Panel[] {
  const items = classes.flatMap((name) => {
    const value = latest(series, `${prefix}/${name}`);
    return value === null ? [] : [{ label: String(name), value }];
  });
  return items.length > 0 ? [{ kind: 'bars', title, note, items }] : [];
}

/** Metrics over the steps. `lines` maps labels to metrics. */
export function stepPlot(title: string, yLabel: string, series: Series, lines: Record<string, string>): Panel[] {
  const drawn = Object.entries(lines)
    .map(([name, metric]) => ({ name, points: series[metric] ?? [] }))
    .filter(({ points }) => points.length > 0);
  return drawn.length > 0 ? [{ kind: 'plot', title, xLabel: 'Step', yLabel, series: drawn }] : [];
}

export function under(prefix: string, metrics: Metrics): Metrics {
  return Object.fromEntries(Object.entries(metrics).map(([name, value]) => [`${prefix}/${name}`, value]));
}
