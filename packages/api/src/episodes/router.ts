import { gameOf, type Panel, type ScoredEpisode, splitNumbers } from '@sparring/core';
import { creditsOf, type EpisodeStatus, episodeWhere, loadState, type Prisma, type Run, unpack } from '@sparring/db';
import { type Services, specOf } from '@sparring/engine';
import { z } from 'zod';
import { notFound } from '../errors';
import { count, id, text } from '../fields';
import { researcher, router, viewer } from '../request/trpc';
import { episodeConditions, episodePage, listEpisodes } from './list';

const key = z.object({ runId: id, round: count, index: count });

export { episodeFilter } from './list';

async function panelsOf(
  services: Services,
  run: Run,
  round: { number: number; done: boolean },
  episode: ScoredEpisode,
): Promise<Panel[]> {
  // Without its method's module a run's episodes still open, with only the views that all episodes have.
  if (!services.methods.some((method) => method.id === run.method)) return [];
  const { spec, method } = specOf(services, run);
  const { prisma } = services.db;
  const state = await loadState(prisma, run.id, round.number);
  const nextState = round.done ? await loadState(prisma, run.id, round.number + 1) : undefined;
  return gameOf(method, episode.problem.game).panels?.(episode, { config: spec.config, state, nextState }) ?? [];
}

async function loadEpisode(services: Services, input: z.infer<typeof key>) {
  const { prisma } = services.db;
  const row = await prisma.episode.findUnique({
    where: episodeWhere(input),
    include: { inRound: { omit: { updates: true }, include: { run: true } } },
  });
  if (!row) throw notFound('such episode');
  const { run, ...round } = row.inRound;
  const episode = unpack<ScoredEpisode>(row.body);
  const neighbour = async (index: Prisma.IntFilter, order: 'asc' | 'desc') =>
    (
      await prisma.episode.findFirst({
        where: { ...episodeConditions({ runId: run.id, round: row.round }), index },
        orderBy: { index: order },
        select: { index: true },
      })
    )?.index ?? null;
  return {
    ...input,
    ...episode,
    runName: run.name,
    kind: round.kind,
    step: round.step,
    evaluation: round.evaluation,
    /** Credit is given when the whole step is over. */
    stepDone: round.done,
    status: row.status as EpisodeStatus,
    error: row.error,
    starred: row.starred,
    note: row.note,
    credits: creditsOf(row),
    panels: row.status === 'done' ? await panelsOf(services, run, round, episode) : [],
    previous: await neighbour({ lt: row.index }, 'desc'),
    next: await neighbour({ gt: row.index }, 'asc'),
  };
}

export const episodesRouter = router({
  list: viewer.input(episodePage).query(({ ctx, input }) => listEpisodes(ctx.services.db, input)),

  get: viewer.input(key).query(({ ctx, input }) => loadEpisode(ctx.services, input)),

  /** As `get`, with each token's id, offset and log-prob as float64 in base64. `joinNumbers` puts them back. */
  getPacked: viewer.input(key).query(async ({ ctx, input }) => {
    const episode = await loadEpisode(ctx.services, input);
    const { events, lengths, numbers } = splitNumbers(episode.events);
    return { ...episode, events, lengths, numbers: Buffer.from(numbers.buffer).toString('base64') };
  }),

  annotate: researcher
    .input(key.extend({ starred: z.boolean().optional(), note: text(20_000).optional() }))
    .mutation(async ({ ctx, input: { starred, note, ...where } }) => {
      const { count } = await ctx.services.db.prisma.episode.updateMany({ where, data: { starred, note } });
      if (count === 0) throw notFound('such episode');
    }),
});
