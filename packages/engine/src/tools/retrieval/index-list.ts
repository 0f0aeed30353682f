import { searchSchema, sum, UserError } from '@sparring/core';
import { type Database, isIndexReady } from '@sparring/db';
import type { Services } from '../../services';
import { indexId, jobIdOf, type Recipe } from '../../toolbox/recipe';
import { ownQueryPrefix } from '../endpoints/embedding';
import { callerOutsideRun } from '../scope';
import { checkEmbedder, searchCorpus } from './corpus-search';

export async function listIndexes({ prisma }: Database, datasetId: string) {
  const indexes = await prisma.searchIndex.findMany({
    where: { datasetId },
    include: { parts: { select: { end: true, bytes: true } } },
    orderBy: { createdAt: 'asc' },
  });
  const jobs = await prisma.job.findMany({ where: { id: { in: indexes.map(({ id }) => jobIdOf(id)) } } });
  return indexes.map(({ id, recipe, readyAt, parts }) => {
    const job = jobs.find((each) => each.id === jobIdOf(id));
    const unfinished = (['queued', 'running', 'failed'] as const).find((status) => status === job?.status);
    return {
      id,
      recipe: recipe as Recipe,
      state: readyAt ? ('ready' as const) : (unfinished ?? ('stopped' as const)),
      error: readyAt ? null : (job?.error ?? null),
      passages: Math.max(
        job?.done ?? 0,
        parts.reduce((most, { end }) => Math.max(most, end), 0),
      ),
      total: job?.total || null,
      bytes: sum(parts.map(({ bytes }) => bytes)),
    };
  });
}

export async function recipeOf({ prisma }: Database, id: string): Promise<Recipe> {
  const index = await prisma.searchIndex.findUnique({ where: { id } });
  if (!index) throw new UserError('This index has been deleted. Build it again.');
  return index.recipe as Recipe;
}

/** Also stops its build. A run that needs it builds it again. */
export async function deleteIndex({ db, tools }: Services, id: string): Promise<void> {
  await db.prisma.$transaction([
    db.prisma.job.deleteMany({ where: { id: jobIdOf(id) } }),
    db.prisma.searchIndex.deleteMany({ where: { id } }),
  ]);
  await tools.sweep();
}

export interface TriedQuery {
  query: string;
  topK: number;
  /** With a dense index: fuses its ranking with BM25's. */
  hybrid: boolean;
  queryPrefix: string;
}

/** Searches as a run would, but builds nothing. */
export async function tryQuery(services: Services, recipe: Recipe, trial: TriedQuery, signal?: AbortSignal) {
  const { query, topK, hybrid, queryPrefix } = trial;
  const { corpus } = recipe;
  if (recipe.kind === 'images') throw new UserError('An index of images cannot be searched with words.');
  for (const each of hybrid ? [recipe, { kind: 'bm25', corpus } as const] : [recipe])
    if (!(await isIndexReady(services.db.prisma, indexId(each))))
      throw new UserError(`Build the ${each.kind} index first.`);
  const search = searchSchema.parse(
    recipe.kind === 'dense'
      ? {
          retriever: hybrid ? 'hybrid' : 'dense',
          endpoint: recipe.cluster,
          embeddingModel: recipe.model,
          passagePrefix: recipe.passagePrefix,
          queryPrefix: queryPrefix || (await ownQueryPrefix(services, recipe)),
        }
      : {},
  );
  const scope = { ...callerOutsideRun(services, signal), search, corpus, needed: [] };
  if (recipe.kind === 'dense') await checkEmbedder(scope, recipe);
  return searchCorpus(scope, query, topK);
}
