import type { Database } from '@sparring/db';
import { liveShares, type Shares } from './shares';
import { NO_TALLY, type Tally } from './tally';

/** A cluster's limits and its row of `ClusterLoad`. */
export interface Ledger {
  concurrency: number;
  requestsPerMinute: number | null;
  version: number;
  /** Without those that have lapsed. */
  shares: Shares;
  tally: Tally;
  /** The database's clock, so that hosts need not agree on theirs. */
  now: number;
}

/** For a cluster that was removed while a run still calls it. */
const DEFAULT_CONCURRENCY = 64;

const READ = `SELECT concurrency, "requestsPerMinute", version, shares, tally, (extract(epoch FROM now()) * 1000)::float8 AS now
  FROM (SELECT $1::text AS name) AS asked LEFT JOIN "Cluster" USING (name) LEFT JOIN "ClusterLoad" ON cluster = name`;
const WRITE = `INSERT INTO "ClusterLoad" AS load (cluster, version, shares, tally) VALUES ($1, 1, $3, $4)
  ON CONFLICT (cluster) DO UPDATE SET version = ($2::int + 1) % 1000000000, shares = $3, tally = $4 WHERE load.version = $2`;

export async function readLedger(db: Database, cluster: string): Promise<Ledger> {
  const [row] = (await db.pool.query(READ, [cluster])).rows;
  return {
    concurrency: row.concurrency ?? DEFAULT_CONCURRENCY,
    requestsPerMinute: row.requestsPerMinute,
    version: row.version ?? 0,
    shares: liveShares(row.shares ?? {}, row.now),
    tally: row.tally ?? NO_TALLY,
    now: row.now,
  };
}

/** False if another process wrote since `version` was read. No lock is held, so a frozen process holds nobody up. */
export async function writeLedger(
  db: Database,
  cluster: string,
  { version, shares, tally }: Pick<Ledger, 'version' | 'shares' | 'tally'>,
): Promise<boolean> {
  const { rowCount } = await db.pool.query(WRITE, [cluster, version, JSON.stringify(shares), JSON.stringify(tally)]);
  return rowCount === 1;
}
