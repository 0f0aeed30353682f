import { type TestPlatform, until } from '../support/platform';

/** Presses Test, and gives the cluster as its page then shows it. */
export async function tested({ api }: TestPlatform, name: string) {
  await api.clusters.test.mutate({ name });
  const ended = async () => (await api.clusters.list.query()).find((each) => each.name === name && !each.testing);
  const cluster = await until(ended, `the test of ${name}`);
  const outcomes = Object.fromEntries((cluster.tested?.findings ?? []).map(({ id, outcome }) => [id, outcome]));
  return { ...cluster, outcomes };
}

export function lastCheckpoint({ db }: TestPlatform, runId: string) {
  return db.prisma.checkpoint.findFirstOrThrow({ where: { runId }, orderBy: { round: 'desc' } });
}
