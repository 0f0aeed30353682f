import { asJson, type Queries } from './database';

/** Leaves an index that exists as it is. */
export async function addSearchIndex(queries: Queries, id: string, datasetId: string, recipe: unknown): Promise<void> {
  await queries.searchIndex.createMany({ data: { id, datasetId, recipe: asJson(recipe) }, skipDuplicates: true });
}

export async function isIndexReady(queries: Queries, id: string): Promise<boolean> {
  return (await queries.searchIndex.count({ where: { id, readyAt: { not: null } } })) > 0;
}
