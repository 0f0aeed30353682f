import { isActive, UserError } from '@sparring/core';
import { lockRun } from '@sparring/db';
import { deleteCheckpointFiles } from '../models/checkpoint-files';
import type { Services } from '../services';

/** Removes a run with its episodes, and its checkpoints from the clusters. */
export async function deleteRun(services: Services, runId: string): Promise<void> {
  const checkpoints = await services.db.prisma.$transaction(async (queries) => {
    const run = await lockRun(queries, runId);
    if (isActive(run.status)) throw new UserError(`The run is ${run.status}. Cancel it first.`);
    const own = await queries.checkpoint.findMany({ where: { runId }, select: { id: true, models: true } });
    // A fork samples its parent's weights as its KL reference, so the paths are looked for as well as the ids.
    const marks = own.flatMap(({ id, models }) => [
      id,
      ...Object.values(models as Record<string, { sampler: string }>).map(({ sampler }) => JSON.stringify(sampler)),
    ]);
    const [user] = await queries.$queryRaw<
      { name: string }[]
    >`SELECT name FROM "Run" WHERE id <> ${runId} AND status IN ('queued', 'running', 'paused')
      AND EXISTS (SELECT FROM unnest(${marks}::text[]) AS mark WHERE strpos(spec::text || coalesce(progress::text, ''), mark) > 0) LIMIT 1`;
    if (user)
      throw new UserError(`The run "${user.name}" still needs a checkpoint of this one. Let it finish, or cancel it.`);
    await queries.run.delete({ where: { id: runId } });
    return own;
  });
  // Not awaited: a cluster that is down would hold up the reply for nothing.
  void Promise.all(checkpoints.map((checkpoint) => deleteCheckpointFiles(services, checkpoint)));
}
