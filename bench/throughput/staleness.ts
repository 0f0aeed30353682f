import type { BenchResult } from '../result';
import { withCluster } from './cluster';
import { withStack } from './stack';
import { REALISTIC, samplingSeconds } from './workload';

const STEPS = 4;

const quicker = { ...REALISTIC, medianSeconds: 4 };
const BALANCED = {
  ...quicker,
  trainSeconds: samplingSeconds(quicker) - quicker.optimSeconds - quicker.snapshotSeconds,
};

export function run(): Promise<BenchResult[]> {
  return withCluster(BALANCED, async (cluster) => {
    const timed = (maxStaleness: number) =>
      withStack(cluster, ({ train }) => train(STEPS, { 'training.maxStaleness': maxStaleness })).then(() =>
        cluster.stepSeconds(),
      );
    const [fresh, stale] = [await timed(0), await timed(1)];
    console.error('Seconds a step:', { fresh, stale });
    return [{ name: 'Speed-up from maxStaleness 1', value: fresh / stale, goal: '≥ 1.7', met: fresh >= 1.7 * stale }];
  });
}
