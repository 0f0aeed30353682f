import { type Spec, UserError } from '@sparring/core';
import { findCheckpoint, type Queries, type SavedModel, savedModels } from '@sparring/db';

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
