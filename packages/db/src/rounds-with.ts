import type { Database } from './database';

/** All that is given must hold for one rollout. */
export interface RolloutFilter {
  role?: string;
  status?: string;
  minReward?: number;
  maxReward?: number;
}

// Within one role and status the index is in order of rounds, so each pair is read apart, and only as far as needed.
const ROUNDS = `WITH RECURSIVE pairs AS (
    (SELECT role, status FROM "Rollout" WHERE "runId" = $1 ORDER BY role, status LIMIT 1)
    UNION ALL
    SELECT next.* FROM pairs, LATERAL (
      SELECT role, status FROM "Rollout" WHERE "runId" = $1 AND (role, status) > (pairs.role, pairs.status) ORDER BY role, status LIMIT 1
    ) next
  )
  SELECT DISTINCT round FROM pairs, LATERAL (
    SELECT DISTINCT round FROM "Rollout" WHERE "runId" = $1 AND role = pairs.role AND status = pairs.status AND round <= $2
      AND ($6::float8 IS NULL OR reward >= $6) AND ($7::float8 IS NULL OR reward <= $7) ORDER BY round DESC LIMIT $3
  ) own
  WHERE ($4::text IS NULL OR role = $4) AND ($5::text IS NULL OR status = $5) ORDER BY round DESC LIMIT $3`;

/** The newest `most` rounds, from `newest` back, that hold such a rollout. */
export async function roundsWith(
  { pool }: Database,
  runId: string,
  { role, status, minReward, maxReward }: RolloutFilter,
  newest: number,
  most: number,
): Promise<number[]> {
  const { rows } = await pool.query<{ round: number }>(ROUNDS, [
    runId,
    newest,
    most,
    role,
    status,
    minReward,
    maxReward,
  ]);
  return rows.map(({ round }) => round);
}
