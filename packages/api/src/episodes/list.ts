import { STATUSES, type Status } from '@sparring/core';
import { type Database, type EpisodeStatus, type Prisma, roundsWith } from '@sparring/db';
import { z } from 'zod';
import { count, id, label } from '../fields';

export const episodeFilter = z.object({
  runId: id,
  round: count.optional(),
  step: count.optional(),
  phase: z.enum(['training', 'evaluation']).optional(),
  evaluation: label().optional(),
  problem: label().optional(),
  /** `role`, `status` and the reward range must all hold for one rollout. */
  role: label().optional(),
  status: z.enum([...STATUSES, 'failed']).optional(),
  minReward: z.number().optional(),
  maxReward: z.number().optional(),
  text: label(500).optional(),
  starred: z.boolean().optional(),
});

export function episodeConditions(filter: z.infer<typeof episodeFilter>): Prisma.EpisodeWhereInput {
  const { runId, round, step, phase, evaluation, problem, role, status, minReward, maxReward, starred } = filter;
  const rollout = {
    role,
    status: status === 'failed' ? undefined : status,
    reward: (minReward ?? maxReward) === undefined ? undefined : { gte: minReward, lte: maxReward },
  };
  const kind = phase && (phase === 'evaluation' ? 'eval' : { not: 'eval' });
  // Prisma passes `contains` to LIKE as it is.
  const contains = filter.text && { contains: filter.text.replace(/[\\%_]/g, '\\$&'), mode: 'insensitive' as const };
  return {
    runId,
    round,
    starred,
    problemKey: problem,
    status: status === 'failed' ? 'failed' : { in: ['done', 'failed'] },
    ...((step ?? kind ?? evaluation) !== undefined && { inRound: { step, kind, evaluation } }),
    ...(Object.values(rollout).some((value) => value !== undefined) && { rollouts: { some: rollout } }),
    ...(contains && { OR: [{ text: contains }, { title: contains }, { note: contains }] }),
  };
}

export const episodePage = episodeFilter.extend({
  cursor: z.object({ round: count, index: count }).nullish(),
  limit: count.min(1).max(500).default(50),
  /** Lets a search of the text reply early with what it has, however little, and a cursor to go on from. */
  partial: z.boolean().default(false),
});

const LAST = 2 ** 31 - 1;
const SEARCH_MS = 100;
const ROUNDS_A_SEARCH = 4;

function findEpisodes({ prisma }: Database, conditions: Prisma.EpisodeWhereInput[], take: number) {
  return prisma.episode.findMany({
    where: { AND: conditions },
    orderBy: [{ round: 'desc' }, { index: 'asc' }],
    take,
    omit: { body: true, credits: true, text: true },
  });
}

// Prisma's `include` would name every episode in one long OR, which Postgres is slow to plan. `ctid` is the order of storage.
const DETAILS = `SELECT kind, step, evaluation, coalesce((
    SELECT json_agg(json_build_object('role', role, 'reward', reward, 'status', status) ORDER BY ctid) FROM "Rollout"
    WHERE "runId" = $1 AND round = given.round AND index = given.index
  ), '[]') AS rollouts
  FROM unnest($2::int[], $3::int[]) WITH ORDINALITY AS given (round, index, place)
  LEFT JOIN "Round" ON "runId" = $1 AND number = given.round ORDER BY place`;

interface Details {
  kind: string;
  step: number;
  evaluation: string | null;
  rollouts: { role: string; reward: number | null; status: Status }[];
}

async function withDetails({ pool }: Database, runId: string, episodes: Awaited<ReturnType<typeof findEpisodes>>) {
  const keys = [episodes.map(({ round }) => round), episodes.map(({ index }) => index)];
  const { rows } = await pool.query<Details>(DETAILS, [runId, ...keys]);
  return episodes.map((row, i) => ({ ...row, ...(rows[i] as Details), status: row.status as EpisodeStatus }));
}

/** Newest round first. */
export async function listEpisodes(db: Database, { cursor, limit, partial, ...filter }: z.infer<typeof episodePage>) {
  const { runId, round, step, problem, starred, role, status, minReward, maxReward } = filter;
  const conditions = [episodeConditions(filter)];
  if (cursor) {
    const { round, index } = cursor;
    conditions.push({ round: { lte: round } }, { OR: [{ round: { lt: round } }, { index: { gt: index } }] });
  }
  // An index leads straight to these few episodes. Other filters could read a whole run, so they go by batches of rounds.
  const narrow = (round ?? step ?? problem) !== undefined || starred || status === 'failed';
  const byRollout = !narrow && (role ?? status ?? minReward ?? maxReward) !== undefined;
  const searching = !narrow && partial && filter.text !== undefined;
  const batch = searching ? ROUNDS_A_SEARCH : limit + 2;
  async function roundsFrom(newest: number): Promise<number[]> {
    if (byRollout) return roundsWith(db, runId, filter, newest, batch);
    const where = { runId, number: { lte: newest } };
    const rounds = await db.prisma.round.findMany({
      where,
      orderBy: { number: 'desc' },
      take: batch,
      select: { number: true },
    });
    return rounds.map(({ number }) => number);
  }

  const rows = byRollout || searching ? [] : await findEpisodes(db, conditions, limit + 1);
  const deadline = searching ? performance.now() + SEARCH_MS : Infinity;
  let reached: { round: number; index: number } | null = null;
  // An early reply's cursor is past all of its round.
  const start = cursor ? cursor.round - Number(cursor.index === LAST) : LAST;
  for (let newest = start; (byRollout || searching) && rows.length <= limit && !reached; ) {
    const rounds = await roundsFrom(newest);
    if (rounds.length > 0)
      rows.push(...(await findEpisodes(db, [...conditions, { round: { in: rounds } }], limit + 1 - rows.length)));
    const oldest = rounds[batch - 1];
    if (oldest === undefined) break;
    if (performance.now() > deadline) reached = { round: oldest, index: LAST };
    newest = oldest - 1;
  }

  const episodes = await withDetails(db, runId, rows.slice(0, limit));
  const last = rows.length > limit ? episodes.at(-1) : undefined;
  return { episodes, nextCursor: last ? { round: last.round, index: last.index } : reached };
}
