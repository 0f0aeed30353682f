import { UserError } from '@sparring/core';
import type { Queries } from './database';
import type { Checkpoint, Prisma } from './generated/client';

/** One model of a checkpoint. The paths are the cluster's own, and opaque. */
export interface SavedModel {
  cluster: string;
  baseModel: string;
  rank: number;
  /** Adapter and optimiser, to train on from. */
  state: string;
  sampler: string;
  /** The states of its critic or moving average, by name. */
  companions?: Record<string, string>;
  version: number;
  /** Whether training goes on with the saved optimiser, or with a fresh one because a new kind of stage begins. */
  optimizer: boolean;
}

export const savedModels = (checkpoint: Pick<Checkpoint, 'models'>) =>
  checkpoint.models as unknown as Record<string, SavedModel>;

export async function findCheckpoint(queries: Queries, id: string): Promise<Checkpoint> {
  const checkpoint = await queries.checkpoint.findUnique({ where: { id } });
  if (!checkpoint)
    throw new UserError(
      `There is no checkpoint "${id}". Its run may have been deleted, or its retention rule removed it.`,
    );
  return checkpoint;
}

/** The model of a checkpoint that has this sampler path. */
export async function findSaved(queries: Queries, cluster: string, sampler: string): Promise<SavedModel> {
  const [row] = await queries.$queryRaw<{ value: SavedModel }[]>`
    SELECT saved.value FROM "Checkpoint", json_each(models) AS saved
    WHERE saved.value ->> 'cluster' = ${cluster} AND saved.value ->> 'sampler' = ${sampler} LIMIT 1`;
  if (!row) throw new UserError(`No checkpoint holds ${sampler} any more. Its run may have been deleted.`);
  return row.value;
}

export function checkpointWithRun(queries: Queries, id: string) {
  return queries.checkpoint.findUnique({ where: { id }, include: { run: true } });
}

/** A run's newest checkpoint, or the newest of those whose step matches. */
export function latestCheckpoint(
  queries: Queries,
  runId: string,
  step?: Prisma.CheckpointWhereInput['step'],
): Promise<Checkpoint | null> {
  return queries.checkpoint.findFirst({ where: { runId, step }, orderBy: { round: 'desc' } });
}
