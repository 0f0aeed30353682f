import { dataRefSchema, UserError } from '@sparring/core';
import {
  deleteIndex,
  embedderOf,
  type IndexKind,
  indexId,
  listIndexes,
  recipeOf,
  requestIndex,
  tryQuery,
} from '@sparring/engine';
import { z } from 'zod';
import { notFound } from '../errors';
import { byId, id, label, text } from '../fields';
import { requireRole } from '../request/actor';
import { researcher, router, viewer } from '../request/trpc';

export const indexesRouter = router({
  list: viewer.input(z.object({ dataset: id })).query(({ ctx, input }) => listIndexes(ctx.services.db, input.dataset)),

  /** Of the whole corpus. It returns at once, and `list` shows the progress. */
  build: researcher
    .input(
      z.object({
        dataset: id,
        kind: z.enum(['bm25', 'dense']),
        cluster: label().optional(),
        model: label(1000).optional(),
        passagePrefix: text(1000).default(''),
      }),
    )
    .mutation(async ({ ctx: { services }, input }) => {
      const dataset = await services.db.prisma.dataset.findUnique({ where: { id: input.dataset } });
      if (!dataset) throw notFound(`dataset "${input.dataset}"`);
      if (dataset.kind !== 'corpus')
        throw new UserError(`"${dataset.name}" holds ${dataset.kind}. Only a corpus can be searched.`);
      const { cluster: endpoint, model: embeddingModel, passagePrefix } = input;
      const kind: IndexKind =
        input.kind === 'bm25'
          ? { kind: 'bm25' }
          : { kind: 'dense', ...(await embedderOf(services, { endpoint, embeddingModel, passagePrefix })) };
      const recipe = { ...kind, corpus: dataRefSchema.parse({ dataset: dataset.id }) };
      await requestIndex(services.db, recipe);
      return { id: indexId(recipe) };
    }),

  /** Carries on with a build that failed or was stopped. */
  resume: researcher.input(byId).mutation(async ({ ctx: { services }, input }) => {
    await requestIndex(services.db, await recipeOf(services.db, input.id));
  }),

  delete: researcher.input(byId).mutation(({ ctx, input }) => deleteIndex(ctx.services, input.id)),

  search: viewer
    .input(
      byId.extend({
        query: label(2000),
        topK: z.int().min(1).max(100).default(10),
        hybrid: z.boolean().default(false),
        queryPrefix: text(1000).default(''),
      }),
    )
    .query(async ({ ctx: { services, actor }, input, signal }) => {
      const recipe = await recipeOf(services.db, input.id);
      // Embedding the query spends an endpoint's time or money.
      if (recipe.kind === 'dense') requireRole(actor, 'researcher');
      const started = performance.now();
      const hits = await tryQuery(services, recipe, input, signal);
      return { hits, milliseconds: performance.now() - started };
    }),
});
