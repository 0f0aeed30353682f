import type { Database } from '@sparring/db';
import type { BenchResult } from '../result';
import { withCluster } from './cluster';
import { trainWithCookbook } from './cookbook';
import { withStack } from './stack';
import { INSTANT, tokensPerStep } from './workload';

const STEPS = 6;

/** All of our tables with their indexes, once the space of replaced rows has been given back. */
async function storedBytes({ pool }: Database): Promise<number> {
  await pool.query('VACUUM FULL');
  const { rows } = await pool.query(
    "SELECT sum(pg_total_relation_size(relid))::float8 AS bytes FROM pg_stat_user_tables WHERE schemaname = 'public'",
  );
  return rows[0].bytes;
}

export function run(): Promise<BenchResult[]> {
  return withCluster(INSTANT, async (cluster) => {
    const bytes = await withStack(cluster, async ({ train, services: { db } }) => {
      const before = await storedBytes(db);
      await train(STEPS);
      return (await storedBytes(db)) - before;
    });
    const ours = tokensPerStep(INSTANT) / cluster.stepSeconds();
    await trainWithCookbook(cluster, STEPS);
    const cookbook = tokensPerStep(INSTANT) / cluster.stepSeconds();
    console.error('Tokens a second:', { ours, cookbook });
    const perToken = bytes / STEPS / tokensPerStep(INSTANT);
    return [
      {
        name: "Tokens a second with no latency, over the cookbook's",
        value: ours / cookbook,
        goal: '≥ 1.5',
        met: ours >= 1.5 * cookbook,
      },
      { name: 'Bytes stored for a sampled token', value: perToken, goal: '< 12', met: perToken < 12 },
    ];
  });
}
