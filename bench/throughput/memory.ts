import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { BenchResult } from '../result';
import { withCluster } from './cluster';
import { withStack } from './stack';
import { INSTANT } from './workload';

const SMALL = { ...INSTANT, problems: 4, samples: 4, tokens: 200 };
const [EARLY, LATE] = [100, 1000];
const FLAT = 1.1;

/** What is still in use after a collection. The resident size also follows the collector's own moods. */
function liveMegabytes(): number {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  const { heapUsed, external, rss } = process.memoryUsage();
  console.error('Megabytes:', { live: (heapUsed + external) / 2 ** 20, resident: rss / 2 ** 20 });
  return (heapUsed + external) / 2 ** 20;
}

export function run(): Promise<BenchResult[]> {
  return withCluster(SMALL, (cluster) =>
    withStack(cluster, async ({ train }) => {
      let [early, late] = [0, 0];
      // A few more steps, so that both readings are of a run in progress.
      await train(LATE + 20, {}, (step) => {
        if (step >= EARLY) early ||= liveMegabytes();
        if (step >= LATE) late ||= liveMegabytes();
      });
      return [
        {
          name: 'Worker memory at step 1,000 over step 100',
          value: late / early,
          goal: `≤ ${FLAT}`,
          met: late <= FLAT * early,
        },
      ];
    }),
  );
}
