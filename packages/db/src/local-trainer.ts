import { LOCAL_CLUSTER, type Starter, type TrainerStatus, UserError } from '@sparring/core';
import type { Queries } from './database';
import type { Prisma } from './generated/client';

const ROW = { id: 1 };

export interface LocalTrainer {
  starter?: Starter;
  chosen?: string;
  chosenOver?: string;
  wanted?: string;
  /** Undefined unless a process looks after the trainer now. */
  status?: TrainerStatus;
}

export async function readLocalTrainer(queries: Queries): Promise<LocalTrainer> {
  const row = await queries.localTrainer.findUnique({ where: ROW });
  const alive = row?.aliveUntil && row.aliveUntil > new Date();
  return {
    starter: (row?.starter as Starter | null) ?? undefined,
    chosen: row?.chosen ?? undefined,
    chosenOver: row?.chosenOver ?? undefined,
    wanted: row?.wanted ?? undefined,
    status: alive ? (row.status as TrainerStatus) : undefined,
  };
}

export async function updateLocalTrainer(
  queries: Queries,
  data: Omit<Prisma.LocalTrainerCreateInput, 'id' | 'starter'>,
): Promise<void> {
  await queries.localTrainer.upsert({ where: ROW, create: { ...ROW, ...data }, update: data });
}

/** Gives the weights that `starter` means from now on, which are these unless it meant others already. */
export async function bindStarter(queries: Queries, starter: Starter): Promise<Starter> {
  const [row] = await queries.$queryRaw<{ starter: Starter }[]>`
    INSERT INTO "LocalTrainer" (id, starter) VALUES (1, ${JSON.stringify(starter)}::jsonb)
    ON CONFLICT (id) DO UPDATE SET starter = coalesce("LocalTrainer".starter, excluded.starter) RETURNING starter`;
  return row?.starter ?? starter;
}

/** False while another change is under way. */
export async function askForModel(queries: Queries, model: string): Promise<boolean> {
  const { count } = await queries.localTrainer.updateMany({ where: { ...ROW, wanted: null }, data: { wanted: model } });
  return count > 0;
}

/** Paused runs do not count: they go on once their model is back. */
export async function refuseIfTrainerInUse(queries: Queries): Promise<void> {
  const run = await queries.run.findFirst({
    where: { clusters: { has: LOCAL_CLUSTER }, status: { in: ['queued', 'running'] } },
    select: { name: true },
  });
  if (run) throw new UserError(`The run "${run.name}" is using the trainer. Pause it, or let it finish, first.`);
}

export async function hasLocalRunsOn(queries: Queries, baseModel: string): Promise<boolean> {
  const runs = await queries.$queryRaw<unknown[]>`
    SELECT 1 FROM "Run", json_each(setup -> 'models') AS model
    WHERE model.value ->> 'cluster' = ${LOCAL_CLUSTER} AND model.value ->> 'baseModel' = ${baseModel} LIMIT 1`;
  return runs.length > 0;
}

/** For work that goes on from a run's weights. A trainer that has not said what it serves is left to refuse by itself. */
export async function refuseIfBaseNotServed(queries: Queries, runId: string): Promise<void> {
  const serving = (await readLocalTrainer(queries)).status?.serving;
  if (!serving) return;
  const [other] = await queries.$queryRaw<{ base: string }[]>`
    SELECT model.value ->> 'baseModel' AS base FROM "Run", json_each(setup -> 'models') AS model
    WHERE id = ${runId} AND model.value ->> 'cluster' = ${LOCAL_CLUSTER} AND model.value ->> 'baseModel' <> ${serving.name}`;
  if (other)
    throw new UserError(
      `This run's base model is ${other.base}, but the trainer serves ${serving.name}. Pick ${other.base} on the Clusters page, or with --model.`,
    );
}
