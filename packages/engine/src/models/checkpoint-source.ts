import { type Spec, UserError } from '@sparring/core';
import type { Checkpoint, Queries } from '@sparring/db';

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

/** The saved weights that a model of the spec starts from, if any. A fork keeps the optimiser; `checkpoint` does not. */
export async function sourceOf(
  queries: Queries,
  spec: Spec,
  name: string,
): Promise<{ checkpoint: string; saved: SavedModel } | undefined> {
  const forked = spec.fork && savedModels(await findCheckpoint(queries, spec.fork))[name];
  if (spec.fork && forked) return { checkpoint: spec.fork, saved: forked };
  const [id, wanted] = spec.models[name]?.checkpoint?.split(':') ?? [];
  if (!id) return undefined;
  const models = savedModels(await findCheckpoint(queries, id));
  const names = Object.keys(models);
  const saved = models[wanted ?? (names.length === 1 ? (names[0] as string) : name)];
  if (!saved)
    throw new UserError(`Checkpoint ${id} holds the models ${names.join(', ')}. Name one, as in "${id}:${names[0]}".`);
  return { checkpoint: id, saved: { ...saved, optimizer: false } };
}
