import type { Database } from './database';

/** All that is given must hold for one rollout. */
export interface RolloutFilter {
  role?: string;
  status?: string;
  minReward?: number;
  maxReward?: number;
}

/** With fewer matches than this, it is quicker to read them all by reward than to look for them from the newest round back. */
const RARE = 1000;
const OF_PAIR = `"Rollout" WHERE "runId" = $1 AND role = pairs.role AND status = pairs.status`;
const IN_RANGE = `BETWEEN coalesce($6::float8, '-Infinity') AND coalesce($7::float8, 'Infinity')`;
const ANY_REWARD = 'coalesce($6, $7) IS NULL';

// Both indexes are in order only within one role and status, so each pair is read apart, and only as far as needed.
// Adding 0 keeps the planner from the index by reward, from which it would have to sort every match.
const ROUNDS = `WITH RECURSIVE pairs AS (
    (SELECT role, status FROM "Rollout" WHERE "runId" = $1 ORDER BY role, status LIMIT 1)
    UNION ALL
    SELECT next.* FROM pairs, LATERAL (
      SELECT role, status FROM "Rollout" WHERE "runId" = $1 AND (role, status) > (pairs.role, pairs.status) ORDER BY role, status LIMIT 1
    ) next
  ), probed AS MATERIALIZED (
    SELECT role, status, ARRAY(SELECT round FROM ${OF_PAIR} AND reward ${IN_RANGE} AND NOT ${ANY_REWARD} ORDER BY reward LIMIT ${RARE}) AS found
    FROM pairs WHERE ($4::text IS NULL OR role = $4) AND ($5::text IS NULL OR status = $5)
  )
  SELECT round FROM probed, unnest(found) AS round WHERE cardinality(found) < ${RARE} AND round <= $2
  UNION
  SELECT round FROM probed AS pairs, LATERAL (
    SELECT DISTINCT round FROM ${OF_PAIR} AND round <= $2 AND (${ANY_REWARD} OR reward + 0 ${IN_RANGE}) ORDER BY round DESC LIMIT $3
  ) own WHERE ${ANY_REWARD} OR cardinality(found) = ${RARE}
  ORDER BY round DESC LIMIT $3`;

/** The newest `most` rounds, from `newest` back, that hold such a rollout. */
export async function roundsWith(
  { pool }: Database,
  runId: string,
  { role, status, minReward, maxReward }: RolloutFilter,
  newest: number,
  most: number,
): Promise<number[]> {
  const values = [runId, newest, most, role, status, minReward, maxReward];
  return (await pool.query<{ round: number }>(ROUNDS, values)).rows.map(({ round }) => round);
}
