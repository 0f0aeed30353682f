import type { BenchResult } from '../result';
import { withCluster } from './cluster';
import { trainWithCookbook } from './cookbook';
import { withStack } from './stack';
import { criticalPath, REALISTIC } from './workload';

const STEPS = 3;

export function run(): Promise<BenchResult[]> {
  return withCluster(REALISTIC, async (cluster) => {
    const timed = (changes?: Record<string, unknown>) =>
      withStack(cluster, ({ train }) => train(STEPS, changes)).then(() => cluster.stepSeconds());
    const [plain, streamed] = [await timed(), await timed({ 'training.stream': true })];
    await trainWithCookbook(cluster, STEPS);
    const [cookbook, path] = [cluster.stepSeconds(), criticalPath(REALISTIC)];
    console.error('Seconds a step:', { path, plain, streamed, cookbook });
    return Object.entries({ 'Step time': plain, 'Streamed step time': streamed }).flatMap(([name, seconds]) => [
      { name: `${name} over the critical path`, value: seconds / path, goal: '≤ 1.05', met: seconds <= 1.05 * path },
      { name: `${name} over the cookbook's`, value: seconds / cookbook, goal: '≤ 1', met: seconds <= cookbook },
    ]);
  });
}
