import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { createRng, dataRefSchema, mean, type Passage, range } from '@sparring/core';
import { storeDataset } from '@sparring/db';
import { listIndexes, openServices, type Services, tryQuery } from '@sparring/engine';
import { ensureIndex } from '../packages/engine/src/tools/retrieval/index-jobs';
import { startTestPostgres } from '../tests/support/postgres';
import type { BenchResult } from './result';

const PASSAGES = 1_000_000;
const VOCABULARY = 1_000_000;
const QUERIES = 1000;
const LIMIT = { ms: 20, mb: 1000 };
const self = fileURLToPath(import.meta.url);

/** Words whose frequency falls as 1 / rank, so nearly every query has some that are in most passages. */
function zipfWriter(seed: string) {
  const rng = createRng('retrieval', seed);
  const word = () => (Math.floor(VOCABULARY ** (rng.int(2 ** 30) / 2 ** 30)) + 36 ** 3).toString(36);
  return (least: number, most: number) =>
    range(least + rng.int(most - least + 1))
      .map(word)
      .join(' ');
}

function* corpus(): Generator<Passage> {
  const write = zipfWriter('corpus');
  for (let row = 0; row < PASSAGES; row++) yield { title: write(2, 2), text: write(78, 118) };
}

const recipeOf = (dataset: string) => ({ kind: 'bm25', corpus: dataRefSchema.parse({ dataset }) }) as const;
const cpuMs = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;
const open = (databaseUrl: string, cacheDir?: string) =>
  openServices({ databaseUrl, secret: 'bench', methods: [], cacheDir });

/** Each runs in a process of its own, so that its peak memory is its own. */
const STAGES = {
  async build(services: Services, dataset: string) {
    const before = cpuMs();
    await ensureIndex(services, recipeOf(dataset));
    return { seconds: (cpuMs() - before) / 1000 };
  },
  /** As the corpus page searches: the passages are read from Postgres too. */
  async search(services: Services, dataset: string) {
    const write = zipfWriter('queries');
    const search = () =>
      tryQuery(services, recipeOf(dataset), { query: write(3, 12), topK: 5, hybrid: false, queryPrefix: '' });
    // The first copies the index to this host's disk.
    await search();
    const [before, times] = [cpuMs(), [] as number[]];
    for (const _ of range(QUERIES)) {
      const started = performance.now();
      if ((await search()).length === 0) throw new Error('A query found nothing.');
      times.push(performance.now() - started);
    }
    times.sort((a, b) => a - b);
    return {
      cpu: (cpuMs() - before) / QUERIES,
      mean: mean(times),
      median: times[QUERIES / 2],
      p95: times[QUERIES * 0.95],
    };
  },
};

export async function atScale(): Promise<BenchResult[]> {
  const postgres = await startTestPostgres();
  const services = open(postgres.url);
  try {
    const details = { name: 'zipf', format: 'bench', mapping: {}, warnings: [], questionKey: String };
    const { id } = await storeDataset(services.db, { ...details, kind: 'corpus', rows: corpus() });
    const stage = async (name: keyof typeof STAGES) => {
      const args = ['--import', 'tsx', self, name, postgres.url, join(postgres.folder, 'cache'), id];
      return JSON.parse((await promisify(execFile)(process.execPath, args)).stdout);
    };
    const [build, search] = [await stage('build'), await stage('search')];
    const [index] = await listIndexes(services.db, id);
    const under = (name: string, value: number, limit: number) => ({
      name: `1M passages: ${name}`,
      value,
      goal: Number.isFinite(limit) ? `< ${limit}` : 'none',
      met: value < limit,
    });
    return [
      under('CPU ms a query', search.cpu, LIMIT.ms),
      under('ms a query, mean', search.mean, LIMIT.ms),
      under('ms a query, median', search.median, LIMIT.ms),
      under('ms a query, 95th percentile', search.p95, Infinity),
      under('MB on disk', (index?.bytes ?? NaN) / 1e6, LIMIT.mb),
      under('peak MB while searching', search.mb, LIMIT.mb),
      under('peak MB while building', build.mb, LIMIT.mb),
      under('CPU seconds to build', build.seconds, Infinity),
    ];
  } finally {
    await services.close();
    await postgres.stop();
  }
}

if (process.argv[1] === self) {
  const [name, databaseUrl = '', cacheDir, dataset = ''] = process.argv.slice(2);
  const services = open(databaseUrl, cacheDir);
  const figures = await STAGES[name as keyof typeof STAGES](services, dataset).finally(() => services.close());
  console.log(JSON.stringify({ ...figures, mb: (process.resourceUsage().maxRSS * 1024) / 1e6 }));
}
