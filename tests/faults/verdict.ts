import { isDeepStrictEqual } from 'node:util';
import type { RunEventData } from '@sparring/db';
import type { TestPlatform } from '../support/platform';
import { fingerprint } from '../support/sums';

export type Twin = Awaited<ReturnType<typeof fingerprint>>;

/** All that is wrong with a run that should have ended as its undisturbed twin did. */
export async function problemsOf(platform: TestPlatform, runId: string, twin: Twin): Promise<string[]> {
  const { prisma } = platform.db;
  const { status, message } = await prisma.run.findUniqueOrThrow({ where: { id: runId } });
  if (status !== twin.status) return [`it is ${status}: ${message}`];
  const own = await fingerprint(platform, runId);
  const parts = Object.keys(twin) as (keyof Twin)[];
  const problems = parts
    .filter((part) => !isDeepStrictEqual(own[part], twin[part]))
    .map((part) => `its ${part} differ`);

  const lost = await prisma.episode.count({ where: { runId, status: { notIn: ['done', 'cancelled'] } } });
  if (lost > 0) problems.push(`${lost} of its episodes were lost`);
  const rows = await prisma.runEvent.findMany({ where: { runId }, orderBy: { number: 'asc' } });
  const events = rows.map(({ data }) => data as RunEventData);
  const rounds = events.flatMap((event) => (event.type === 'round' ? [event.round] : []));
  if (rounds.some((round, i) => round <= (rounds[i - 1] ?? -1)))
    problems.push(`its rounds were committed as ${rounds}`);
  // A checkpoint from before the last commit is what a deposed coordinator writes.
  const steps = events.flatMap((event) => (event.type === 'checkpoint' ? [event.step] : []));
  if (steps.some((step, i) => step < (steps[i - 1] ?? 0))) problems.push(`its checkpoints were saved as ${steps}`);
  const end = events.findIndex((event) => event.type === 'status' && event.status === twin.status);
  if (end !== events.length - 1) problems.push('it was written to after its end');
  const clash = events.find((event) => event.type === 'log' && /unique constraint/i.test(event.message));
  if (clash) problems.push('a step was stored a second time, and only a key of the table stopped it');
  return problems;
}
