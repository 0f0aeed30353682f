import { join } from 'node:path';
import { range } from '@sparring/core';
import { type Database, OUTLINE_EVERY } from '@sparring/db';
import type { BenchResult } from '../result';
import { atMost, medians, note, timed } from '../timing';
import { probe, screenshots, withPage } from './browser';
import { addMetrics, METRICS, spikeOf } from './metrics';
import { type Sampled, WORKERS, withMlflow } from './mlflow';
import { addRun, type Site, scaled, withDatabase, withSite } from './site';

const [RUNS, SEEDS, STEPS] = [100, 5, scaled(10_000)];
/** Of each run: what MLflow's own page asks for. */
const POINTS = 320;
const METRIC = 'policy/reward';
const ids = range(RUNS).map((run) => `run-${run}`);

async function readOurs({ api }: Site): Promise<Sampled[]> {
  // As the page asks when it draws runs apart by step. MLflow sends no means or totals either.
  const input = { ids, metric: METRIC, stretches: POINTS / 2, means: false, totals: false };
  const { runs } = await api.compare.outlines.query(input);
  return ids.flatMap((id, run) => (runs[id]?.points ?? []).map(([step = 0, value = 0]) => ({ run, step, value })));
}

/** As a run leaves them: outlined up to its last round that refreshes them, with the points since then beside. */
async function fillCurves(db: Database, site: Site): Promise<void> {
  const outlined = STEPS - ((STEPS - 1) % OUTLINE_EVERY);
  for (const [run, id] of ids.entries()) {
    await addRun(db, id, STEPS, { learningRate: (1 + Math.floor(run / SEEDS)) / 1e6, seed: run % SEEDS });
    await addMetrics(db, id, run, METRICS, [1, outlined, STEPS]);
  }
  await db.pool.query('ANALYZE');
  for (const metric of METRICS)
    note(`First read of ${metric}, with no outlines yet`, {
      ms: await timed(() => site.api.compare.outlines.query({ ids, metric })),
    });
  for (const [run, id] of ids.entries()) await addMetrics(db, id, run, METRICS, [outlined + 1, STEPS, STEPS]);
  await db.pool.query('VACUUM ANALYZE');
}

const spikesIn = (points: Sampled[]) => points.filter(({ run, step }) => step === spikeOf(run, STEPS)).length;

function requireSameData(ours: Sampled[], theirs: Sampled[]): void {
  const values = new Map(ours.map(({ run, step, value }) => [`${run} ${step}`, value]));
  const gaps = theirs.flatMap(({ run, step, value }) => {
    const own = values.get(`${run} ${step}`);
    return own === undefined ? [] : [Math.abs(own - value)];
  });
  if (gaps.length < RUNS || gaps.some((gap) => gap > 1e-9)) throw new Error('MLflow does not hold the same curves.');
}

async function againstMlflow(db: Database, folder: string, site: Site): Promise<BenchResult[]> {
  await db.pool.query('CREATE DATABASE mlflow');
  const stores = {
    SQLite: `sqlite:///${join(folder, 'mlflow.db')}`,
    Postgres: Object.assign(new URL(db.url), { pathname: '/mlflow' }).href.replace(/^\w+/, 'postgresql+psycopg2'),
  };
  const kept = await readOurs(site);
  const ratios: number[] = [];
  for (const [name, store] of Object.entries(stores)) {
    await withMlflow(store, folder, { metric: METRIC, runs: RUNS, steps: STEPS }, async (read) => {
      const theirs = await read(POINTS, 1);
      requireSameData(kept, theirs);
      const sides = [() => readOurs(site), () => read(POINTS, 1), () => read(POINTS, WORKERS)];
      const [ours = 0, whole = 0, split = 0] = await medians(
        3,
        sides.map((side) => () => timed(side)),
      );
      note(`Milliseconds beside MLflow on ${name}`, { ours, 'in one request': whole, 'in two': split });
      note('Points and spikes', {
        ours: kept.length,
        'our spikes': spikesIn(kept),
        theirs: theirs.length,
        'their spikes': spikesIn(theirs),
      });
      ratios.push(Math.min(whole, split) / ours);
    });
  }
  const [ratio, spikes] = [Math.min(...ratios), spikesIn(kept)];
  return [
    { name: "Curves of 100 runs, times as fast as MLflow's fastest", value: ratio, goal: '≥ 10', met: ratio >= 10 },
    { name: 'Spikes kept', value: spikes, goal: `${RUNS}`, met: spikes === RUNS },
  ];
}

function drawPages(site: Site): Promise<BenchResult[]> {
  const compare = `/compare?runs=${ids.join(',')}`;
  const pages = {
    'Page of 100 runs, one chart': `${compare}&seeds=apart&metrics=${METRIC}`,
    'Page of 100 runs, three charts': `${compare}&seeds=apart`,
    'Page of 20 settings × 5 seeds, three charts': compare,
    'Page of one run, three charts': `/runs/${ids[0]}`,
  };
  return withPage(site, async (page) => {
    const results: BenchResult[] = [];
    for (const [name, address] of Object.entries(pages)) {
      const draw = async () => {
        await page.goto(address, { waitUntil: 'commit' });
        return probe(page, 'painted', 'figure:has([data-line])', address.includes('metrics=') ? 1 : METRICS.length);
      };
      const [ms = 0] = await medians(5, [draw]);
      note(name, { ms });
      await screenshots(page, name);
      results.push(atMost(`${name}, ms until drawn`, ms, 1000));
    }
    return results;
  });
}

export function run(): Promise<BenchResult[]> {
  return withDatabase((db, folder) =>
    withSite(db, 'built', async (site) => {
      await fillCurves(db, site);
      return [...(await againstMlflow(db, folder, site)), ...(await drawPages(site))];
    }),
  );
}
