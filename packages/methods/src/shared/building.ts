import {
  clamp,
  type DatasetKind,
  type KeyedRow,
  type Panel,
  type Planning,
  type Row,
  type Series,
  type Stage,
} from '@sparring/core';

/** Rows of one step of a build stage. A step's episodes are held in memory together. */
const BUILD_BATCH = 512;

/** Counts that build stages keep as their state: the steps that each has taken, and its funnel. */
export type Tally = Record<string, number>;

export function tallied(tally: Tally, names: readonly string[]): Tally {
  const next = { ...tally };
  for (const name of names) next[name] = (next[name] ?? 0) + 1;
  return next;
}

export const stepsKey = ({ name }: Pick<Stage, 'name'>) => `steps/${name}`;

/** One pass over at most `rows` rows, which builds the dataset `name`. */
export function buildStage(name: string, outputKind: DatasetKind, rows: number): Stage {
  return { kind: 'build', name, output: name, outputKind, steps: Math.ceil(rows / BUILD_BATCH) };
}

/** The next rows of such a pass. No row comes twice, however small the dataset. */
export function drawOnce<R extends Row>(
  { data, stage, state }: Pick<Planning<unknown, Tally>, 'data' | 'stage' | 'state'>,
  name: string,
  rows: number,
): Promise<KeyedRow<R>[]> {
  const source = data<R>(name);
  return source.draw(clamp(Math.min(rows, source.size) - (state[stepsKey(stage)] ?? 0) * BUILD_BATCH, 0, BUILD_BATCH));
}

/** The counts whose names begin with `<prefix>/`, as bars. */
export function tallyPanel(title: string, tally: Tally, prefix: string, note?: string): Panel[] {
  const items = Object.entries(tally)
    .filter(([name]) => name.startsWith(`${prefix}/`))
    .map(([name, value]) => ({ label: name.slice(prefix.length + 1), value }));
  return items.length > 0 ? [{ kind: 'bars', title, note, items }] : [];
}

export const latest = (series: Series, name: string) => series[name]?.at(-1)?.[1] ?? null;

/** The names of the evaluation sets that have this metric. */
export function evaluatedOn(series: Series, metric: string): string[] {
  return Object.keys(series).flatMap((name) => {
    const [kind, set, ...rest] = name.split('/');
    return kind === 'eval' && set && rest.join('/') === metric ? [set] : [];
  });
}

/** The latest confusion matrix of each evaluation set. `positive` comes first. */
export function confusionPanels(series: Series, [positive, negative]: [string, string], under = ''): Panel[] {
  return evaluatedOn(series, `${under}confusion/tp`).map((set) => {
    const cell = (name: string) => latest(series, `eval/${set}/${under}confusion/${name}`);
    return {
      kind: 'grid',
      title: `Verdicts on ${set}`,
      note: `The positive class is "${positive}".`,
      rows: [`Should be ${positive}`, `Should be ${negative}`],
      columns: [`Judged ${positive}`, `Judged ${negative}`],
      cells: [
        [cell('tp'), cell('fn')],
        [cell('fp'), cell('tn')],
      ],
    };
  });
}
