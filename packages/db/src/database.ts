import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import { type Prisma, PrismaClient } from './generated/client';
import { CHANNEL, KEEP_ALIVE, Wakeups } from './wakeups';

/** The client, or a transaction on it. */
export type Queries = Prisma.TransactionClient;

export interface Database {
  url: string;
  prisma: PrismaClient;
  pool: pg.Pool;
  wakeups: Wakeups;
  close(): Promise<void>;
}

export function openDatabase(url: string, connections = 10): Database {
  // Prisma sends times without a zone, so the session must read them as UTC.
  const pool = new pg.Pool({ connectionString: url, max: connections, options: '-c TimeZone=UTC', ...KEEP_ALIVE });
  // A broken connection fails its own query; unheard, these events would also end the process.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
  const prisma = new PrismaClient({
    adapter: new PrismaPg(pool),
    transactionOptions: { maxWait: 60_000, timeout: 300_000 },
  });
  const wakeups = new Wakeups(url);
  const close = async () => {
    await Promise.all([wakeups.close(), prisma.$disconnect()]);
    await pool.end();
  };
  return { url, prisma, pool, wakeups, close };
}

/** Inside a transaction, the notice goes out on commit. */
export async function notify(queries: Queries, topic: string): Promise<void> {
  await queries.$executeRaw`SELECT pg_notify(${CHANNEL}, ${topic})`;
}

export const topics = {
  /** A run may be ready for a coordinator. */
  schedule: 'schedule',
  /** Something that the run's page shows has changed. */
  run: (runId: string) => `run:${runId}`,
  episodes: (runId: string) => `episodes:${runId}`,
  requests: (runId: string) => `requests:${runId}`,
  /** A process waits for slots of the cluster. */
  traffic: (cluster: string) => `traffic:${cluster}`,
};

/** For typed values that go into a JSON column. */
export const asJson = (value: unknown) => value as Prisma.InputJsonValue;

/** Whether an error came from reaching Postgres, and so says nothing about the work that it interrupted. */
export function isDatabaseFault(error: unknown): boolean {
  if (error instanceof pg.DatabaseError) return /^(08|53|57)/.test(error.code ?? '');
  if (!(error instanceof Error)) return false;
  const { code } = error as NodeJS.ErrnoException;
  return (
    /^(PrismaClient|DriverAdapter)/.test(error.name) ||
    /^E(CONN|PIPE|TIMEDOUT|NOTFOUND|AI_AGAIN|HOSTUNREACH)/.test(code ?? '') ||
    /^(Connection terminated|Client has encountered a connection error)/.test(error.message)
  );
}
