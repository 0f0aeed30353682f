import type { Database } from '@sparring/db';
import { fill } from './site';

export const METRICS = ['policy/reward', 'train/entropy', 'policy/length'];

/** The one step of a run that stands far out. */
export const spikeOf = (run: number, steps: number) => 1 + ((37 + 97 * run) % steps);

/** A rising, noisy value of `run` at `step`, in SQL that Postgres and SQLite both read. */
export const valueSql = (steps: number) =>
  `CAST(step AS float8) / ${steps} * (40 + run) / 200 + CAST((step * 7919 + run * 104729) * step % 10007 AS float8) / 100070
   + CASE WHEN step = 1 + (37 + 97 * run) % ${steps} THEN 1 ELSE 0 END`;

/** Steps `from` to `to` of a run of `steps`, in the order in which a run writes them. */
export function addMetrics(
  db: Database,
  id: string,
  run: number,
  names: string[],
  [from, to, steps]: [number, number, number],
) {
  return fill(
    db,
    `INSERT INTO "Metric" ("runId", name, round, step, value)
     SELECT $1, name, step - 1, step, ${valueSql(steps)}
     FROM (SELECT $2::bigint AS run) own, generate_series($4::bigint, $5) step, unnest($3::text[]) name ORDER BY step`,
    [id, run, names, from, to],
  );
}
