import { createHash, randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf, UserError } from '@sparring/core';
import pg from 'pg';

export const MIGRATIONS = fileURLToPath(new URL('../../../prisma/migrations', import.meta.url));

// The lock and the table are those of `prisma migrate deploy`, so either tool can follow the other.
const LOCK = 72707369;
const LEDGER = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id varchar(36) PRIMARY KEY, checksum varchar(64) NOT NULL, finished_at timestamptz, migration_name varchar(255) NOT NULL, logs text,
  rolled_back_at timestamptz, started_at timestamptz NOT NULL DEFAULT now(), applied_steps_count int NOT NULL DEFAULT 0)`;

export function migrationNames(folder = MIGRATIONS): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map((entry) => entry.name)
    .sort();
}

export const migrationSql = (name: string, folder = MIGRATIONS) =>
  readFileSync(join(folder, name, 'migration.sql'), 'utf8');

/** Closing the connection afterwards rolls back what `use` left open, and frees its locks. */
export async function withClient<T>(url: string, use: (client: pg.Client) => Promise<T>): Promise<T> {
  if (!/^(postgres(ql)?:\/\/|socket:|\/)/.test(url))
    throw new UserError('DATABASE_URL must look like postgresql://user:password@host:5432/database.');
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 30_000 });
  // A broken connection fails its own query; unheard, this event would also end the process.
  client.on('error', () => {});
  await client.connect().catch((error) => {
    const cause = messageOf(error) || error.code;
    throw new UserError(`Cannot connect to Postgres at ${client.host}:${client.port}: ${cause}. Check DATABASE_URL.`);
  });
  try {
    return await use(client);
  } finally {
    await client.end();
  }
}

export async function lockMigrations(client: pg.Client): Promise<void> {
  await client.query('SELECT pg_advisory_lock($1)', [LOCK]);
}

export async function appliedMigrations(client: pg.Client, folder = MIGRATIONS): Promise<string[]> {
  if (!(await client.query("SELECT to_regclass('_prisma_migrations') AS ledger")).rows[0].ledger) return [];
  const { rows } = await client.query<{ name: string }>(
    'SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL ORDER BY 1',
  );
  const known = migrationNames(folder);
  const unknown = rows.find(({ name }) => !known.includes(name));
  if (unknown)
    throw new UserError(
      `This database was written by a newer Sparring (migration ${unknown.name}). Upgrade Sparring to open it.`,
    );
  return rows.map(({ name }) => name);
}

export async function pendingMigrations(client: pg.Client, folder = MIGRATIONS): Promise<string[]> {
  const applied = await appliedMigrations(client, folder);
  return migrationNames(folder).filter((name) => !applied.includes(name));
}

/** The caller holds the lock and a transaction. */
export async function applyMigration(client: pg.Client, name: string, folder = MIGRATIONS): Promise<void> {
  const sql = migrationSql(name, folder);
  await client.query(LEDGER);
  await client.query(sql);
  await client.query(
    'INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count) VALUES ($1, $2, $3, now(), 1)',
    [randomUUID(), createHash('sha256').update(sql).digest('hex'), name],
  );
}

/** Applies the pending migrations, each whole or not at all, and returns their names. */
export function migrate(url: string, folder = MIGRATIONS): Promise<string[]> {
  return withClient(url, async (client) => {
    await lockMigrations(client);
    const pending = await pendingMigrations(client, folder);
    for (const name of pending) {
      await client.query('BEGIN');
      await applyMigration(client, name, folder);
      await client.query('COMMIT');
    }
    return pending;
  });
}
