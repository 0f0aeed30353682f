import { addProblems, asJson, type Queries, roundWhere } from '@sparring/db';
import type { Cursors } from '../data/sources';
import type { Coordination } from './coordination';
import { replayFailures } from './failures';
import type { PlannedRound, RoundHead, RoundPlan, RoundScope } from './round';

export async function createRound(
  queries: Queries,
  run: Coordination,
  { kind, stage, step, evaluation }: RoundHead,
  cursors: Cursors,
  number = run.progress.round,
): Promise<void> {
  await queries.round.createMany({
    data: { runId: run.runId, number, kind, stage: asJson(stage), step, evaluation, cursors },
    skipDuplicates: true,
  });
}

/** Stores a round's problems as pending episodes, or picks up those that a predecessor stored. */
export async function planRound(run: Coordination, scope: RoundScope, plan: RoundPlan): Promise<PlannedRound> {
  const { runtime, lease } = run.parts;
  const key = { runId: run.runId, round: scope.round };
  const stored = await runtime.services.db.prisma.round.findUnique({ where: roundWhere(key) });
  if (stored) {
    await lease.fenced((queries) => replayFailures(queries, key, lease.run.acceptedRound !== key.round));
    return { ...plan, cursors: stored.cursors as Cursors };
  }
  const cursors = { ...scope.cursors };
  const problems = await plan.problems(cursors);
  await lease.fenced(async (queries) => {
    await createRound(queries, run, plan, cursors, scope.round);
    await addProblems(queries, key, 0, problems);
  });
  return { ...plan, cursors };
}
