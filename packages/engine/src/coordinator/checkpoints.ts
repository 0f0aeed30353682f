import type { Spec } from '@sparring/core';
import { appendEvent, asJson, type Checkpoint, latestCheckpoint, newId, savedModels } from '@sparring/db';
import { deleteCheckpointFiles } from '../models/checkpoint-files';
import type { Coordination } from '../rounds/coordination';
import { clockOf, mainStep, type Progress } from '../run/progress';

type Kept = Pick<Checkpoint, 'step' | 'pinned'>;

/** `checkpoints` are oldest first. */
export function expiredCheckpoints<T extends Kept>(
  checkpoints: readonly T[],
  { keepLast, keepEvery }: Spec['checkpoints'],
): T[] {
  return checkpoints
    .slice(0, -keepLast)
    .filter(({ step, pinned }) => !pinned && !(keepEvery && step > 0 && step % keepEvery === 0));
}

async function applyRetention({ parts: { runtime, lease }, runId }: Coordination): Promise<void> {
  const expired = await lease.fenced(async (queries) => {
    // Locked, so that a launch cannot pin one of them between this read and the deletion.
    const all = await queries.$queryRaw<
      Checkpoint[]
    >`SELECT id, step, pinned, models FROM "Checkpoint" WHERE "runId" = ${runId} ORDER BY round FOR UPDATE`;
    const old = expiredCheckpoints(all, runtime.spec.checkpoints);
    await queries.checkpoint.deleteMany({ where: { id: { in: old.map(({ id }) => id) } } });
    return old;
  });
  for (const checkpoint of expired) await deleteCheckpointFiles(runtime.services, checkpoint);
}

/** Saves every trained model with the progress, and commits `next`. The method's state is stored by round already. */
export async function saveCheckpoint(
  run: Coordination,
  at: 'start' | 'step' | 'end' | 'pause',
  next: Progress,
  beforeCommit?: () => Promise<void>,
): Promise<void> {
  const { runId } = run;
  const { trainer, runtime } = run.parts;
  const { stage, done } = next;
  if (trainer.names.length === 0 || !stage) return run.commit(next);
  await run.report('Saving a checkpoint');

  const reused = next.checkpointed ? await latestCheckpoint(runtime.services.db.prisma, runId) : null;
  const models = reused ? savedModels(reused) : await trainer.save(next);
  // Adam's moments from supervised steps are on another scale than those of RL steps, and the other way round.
  const previous = done.findLast(({ kind }) => kind !== 'build');
  const freshOptimizer =
    at === 'start' && stage.kind !== 'build' && previous !== undefined && clockOf(previous) !== clockOf(stage);
  if (freshOptimizer) for (const model of Object.values(models)) model.optimizer = false;

  const anchors = Object.fromEntries(
    Object.entries(models).map(([name, { sampler, version }]) => [name, { path: sampler, version }]),
  );
  const progress = { ...next, checkpointed: true, anchors: at === 'start' ? anchors : next.anchors };
  const boundary = at === 'start' || at === 'end';
  const label = boundary ? `${at} of ${stage.name}` : `${stage.name}, step ${next.stageStep}`;
  const data = { models: asJson(models), progress: asJson(progress), ...(boundary && { label, pinned: true }) };
  const step = mainStep(progress);
  await beforeCommit?.().catch(async (error) => {
    if (!reused) await deleteCheckpointFiles(runtime.services, { models: data.models as Checkpoint['models'] });
    throw error;
  });
  await run.commit(progress, async (queries) => {
    if (reused) await queries.checkpoint.update({ where: { id: reused.id }, data });
    else await queries.checkpoint.create({ data: { id: newId(), runId, round: progress.round, step, label, ...data } });
    await queries.round.updateMany({ where: { runId, updates: { not: null } }, data: { updates: null } });
    await appendEvent(queries, runId, { type: 'checkpoint', step });
  });
  if (freshOptimizer) await trainer.restore(run.report);
  await applyRetention(run);
}
