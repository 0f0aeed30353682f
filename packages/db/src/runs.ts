import { type RunStatus, type Series, UserError } from '@sparring/core';
import { pack, unpack } from './blob';
import { refreshOutlines } from './curves';
import { asJson, type Database, notify, type Queries, topics } from './database';
import type { Prisma, Run } from './generated/client';

/** For an id that came from the database. */
export function loadRun(queries: Queries, id: string): Promise<Run> {
  return queries.run.findUniqueOrThrow({ where: { id } });
}

/** Those of them that exist, in no order. */
export function findRuns(queries: Queries, ids: string[]): Promise<Run[]> {
  return queries.run.findMany({ where: { id: { in: ids } } });
}

/** Does not read the row back, since its spec and progress are large. */
export async function updateRun(queries: Queries, id: string, data: Prisma.RunUpdateArgs['data']): Promise<void> {
  await queries.run.update({ where: { id }, data, select: { id: true } });
}

export interface LockedRun {
  status: RunStatus;
  /** Whether a coordinator holds its lease. */
  coordinated: boolean;
  progress: { round: number } | null;
}

/** Holds the run's row until the transaction ends. */
export async function lockRun(queries: Queries, id: string): Promise<LockedRun> {
  const [run] = await queries.$queryRaw<LockedRun[]>`
    SELECT status, progress, coalesce("leaseUntil" > now(), false) AS coordinated FROM "Run" WHERE id = ${id} FOR UPDATE`;
  if (!run) throw new UserError(`There is no run "${id}".`);
  return run;
}

export type RunEventData =
  | { type: 'status'; status: RunStatus; message: string | null }
  | { type: 'round'; round: number }
  | { type: 'checkpoint'; step: number }
  | { type: 'log'; message: string };

/** Call it inside a transaction: the run's row lock is what keeps numbers in commit order. */
export async function appendEvent(queries: Queries, runId: string, data: RunEventData): Promise<void> {
  const { eventCount } = await queries.run.update({
    where: { id: runId },
    data: { eventCount: { increment: 1 } },
    select: { eventCount: true },
  });
  await queries.runEvent.create({ data: { runId, number: eventCount, data: asJson(data) } });
  if (data.type === 'round') await refreshOutlines(queries, runId, data.round);
  await notify(queries, topics.run(runId));
}

export async function saveState(queries: Queries, runId: string, round: number, state: unknown): Promise<void> {
  const body = pack(state);
  await queries.runState.upsert({
    where: { runId_round: { runId, round } },
    create: { runId, round, body },
    update: { body },
  });
}

/** The method's state as a round began, or the latest. Null before the run has started. */
export async function loadState(queries: Queries, runId: string, round?: number): Promise<unknown> {
  const row = await queries.runState.findFirst({ where: { runId, round: { lte: round } }, orderBy: { round: 'desc' } });
  return row ? unpack(row.body) : null;
}

export async function loadSeries(queries: Queries, runId: string): Promise<Series> {
  const rows = await queries.$queryRaw<{ name: string; points: [number, number][] }[]>`
    SELECT name, json_agg(json_build_array(step, value) ORDER BY round) AS points FROM "Metric" WHERE "runId" = ${runId} GROUP BY name ORDER BY name`;
  return Object.fromEntries(rows.map(({ name, points }) => [name, points]));
}

/** `round` finds the episodes behind the point. */
export type Point = [step: number, value: number, round: number];

export async function loadPoints(
  { pool }: Database,
  runId: string,
  rounds?: number[],
): Promise<Record<string, Point[]>> {
  const { rows } = await pool.query<{ name: string; points: Point[] }>(
    `SELECT name, json_agg(json_build_array(step, value, round) ORDER BY round) AS points FROM "Metric"
     WHERE "runId" = $1 AND ($2::int[] IS NULL OR round = ANY ($2)) GROUP BY name ORDER BY name`,
    [runId, rounds],
  );
  return Object.fromEntries(rows.map(({ name, points }) => [name, points]));
}
