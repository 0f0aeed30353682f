import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { BenchResult } from '../result';
import { atMost, note, percentile } from '../timing';
import { withCluster } from './cluster';
import { withStack } from './stack';
import { INSTANT } from './workload';

const SMALL = { ...INSTANT, problems: 4, samples: 4, tokens: 200 };
const MARKS = [100, 1000];
/** The resident size rises and falls between collections, so it is the median over this many steps before a mark. */
const WINDOW = 40;
const FLAT = 1.1;
const MEGABYTE = 2 ** 20;

function reading(step: number, residents: number[]) {
  const resident = percentile(residents, 0.5) / MEGABYTE;
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  const { heapUsed, heapTotal, external } = process.memoryUsage();
  const live = (heapUsed + external) / MEGABYTE;
  note(`Megabytes at step ${step}`, { live, resident, 'reserved by the heap': heapTotal / MEGABYTE });
  return { live, resident };
}

export function run(): Promise<BenchResult[]> {
  return withCluster(SMALL, (cluster) =>
    withStack(cluster, async ({ train }) => {
      const readings: ReturnType<typeof reading>[] = [];
      const residents: number[] = [];
      // A few more steps, so that both readings are of a run in progress.
      await train(Math.max(...MARKS) + 20, {}, (step) => {
        const mark = MARKS[readings.length] ?? Infinity;
        if (step >= mark - WINDOW) residents.push(process.memoryUsage.rss());
        if (step >= mark) readings.push(reading(mark, residents.splice(0)));
      });
      const [early, late] = readings;
      if (!early || !late) throw new Error('The run ended before its memory was read.');
      return (['live', 'resident'] as const).map((kind) =>
        atMost(`Worker memory at step 1,000 over step 100, ${kind}`, late[kind] / early[kind], FLAT),
      );
    }),
  );
}
