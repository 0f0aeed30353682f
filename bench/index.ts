// `npm run bench -- [name…] [--data <folder>] [--json]`
import { parseArgs } from 'node:util';
import type { BenchOptions, BenchResult } from './result';

const BENCHMARKS: Record<string, () => Promise<{ run(options: BenchOptions): Promise<BenchResult[]> }>> = {
  graders: () => import('./graders'),
  import: () => import('./import'),
  grpo: () => import('./learning/grpo'),
  spice: () => import('./learning/spice'),
  steps: () => import('./throughput/steps'),
  tokens: () => import('./throughput/tokens'),
  staleness: () => import('./throughput/staleness'),
  memory: () => import('./throughput/memory'),
  capacity: () => import('./throughput/capacity'),
  trainer: () => import('./trainer'),
  curves: () => import('./dashboard/curves'),
  episodes: () => import('./dashboard/episodes'),
  live: () => import('./dashboard/live'),
  export: () => import('./dashboard/export'),
  retrieval: () => import('./retrieval'),
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { data: { type: 'string' }, json: { type: 'boolean' } },
});
const chosen = (positionals.length > 0 ? positionals : Object.keys(BENCHMARKS)).map((name) => {
  const load = BENCHMARKS[name];
  if (load) return load;
  console.error(`There is no benchmark "${name}". Choose from: ${Object.keys(BENCHMARKS).join(', ')}.`);
  return process.exit(1);
});

const results: BenchResult[] = [];
for (const load of chosen) {
  const own = await (await load()).run({ dataDir: values.data ?? process.env.SPARRING_TEST_DATA });
  results.push(...own);
  for (const { name, value, goal, met } of values.json ? [] : own)
    console.log(`${met ? 'met   ' : 'MISSED'}  ${name}: ${Number(value.toPrecision(4))} (goal ${goal})`);
}
if (values.json) console.log(JSON.stringify(results));
