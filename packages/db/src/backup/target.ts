import { setTimeout as sleep } from 'node:timers/promises';
import { LOCAL_CLUSTER, UserError } from '@sparring/core';
import type pg from 'pg';
import { SECRET_CHECK } from './secret';
import { ownTables, quoted } from './tables';

/** The rows that merely starting Sparring writes, by table. They are nobody's data. */
const START_UP_ROWS: Record<string, string> = {
  ApiToken: '"userId" IS NULL',
  Cluster: `name = '${LOCAL_CLUSTER}'`,
  ClusterLoad: 'true',
  Invitation: '"invitedBy" IS NULL',
  LocalTrainer: 'true',
  Setting: `name = '${SECRET_CHECK}'`,
  Worker: 'true',
};

export async function refuseIfInUse(client: pg.Client): Promise<void> {
  // A health check, or a process that has just ended, is gone within a moment.
  for (let tries = 0; tries < 10; tries++) {
    const { rowCount } = await client.query(`SELECT FROM pg_stat_activity
      WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()`);
    if (rowCount === 0) return;
    await sleep(200);
  }
  throw new UserError('The database is in use. Stop the web server, the workers and the trainer first.');
}

export async function refuseIfHoldingData(client: pg.Client): Promise<void> {
  const filled: string[] = [];
  for (const { name } of await ownTables(client)) {
    const query = `SELECT FROM ${quoted(name)} WHERE NOT (${START_UP_ROWS[name] ?? 'false'}) LIMIT 1`;
    if ((await client.query(query)).rowCount) filled.push(name);
  }
  if (filled.length > 0)
    throw new UserError(
      `This installation holds data (in ${filled.slice(0, 4).join(', ')}${filled.length > 4 ? ' and more' : ''}). Restore into another, or replace it with --force.`,
    );
}

export async function dropEverything(client: pg.Client): Promise<void> {
  const tables = [...(await ownTables(client)).map(({ name }) => name), '_prisma_migrations'];
  await client.query(`DROP TABLE IF EXISTS ${tables.map(quoted).join(', ')}`);
  // The queue only wakes workers, and its jobs are those of the runs that were dropped.
  await client.query('DROP SCHEMA IF EXISTS bullmq CASCADE');
}

/** Lets tables be filled in any order, with no rights beyond owning them. Putting the keys back checks every row. */
export async function withoutForeignKeys(client: pg.Client, fill: () => Promise<void>): Promise<void> {
  const { rows } = await client.query(
    `SELECT relname AS "table", conname AS name, pg_get_constraintdef(pg_constraint.oid) AS definition
     FROM pg_constraint JOIN pg_class ON pg_class.oid = conrelid
     WHERE contype = 'f' AND connamespace = current_schema()::regnamespace AND relname = ANY($1)`,
    [(await ownTables(client)).map(({ name }) => name)],
  );
  for (const { table, name } of rows)
    await client.query(`ALTER TABLE ${quoted(table)} DROP CONSTRAINT ${quoted(name)}`);
  await fill();
  for (const { table, name, definition } of rows)
    await client.query(`ALTER TABLE ${quoted(table)} ADD CONSTRAINT ${quoted(name)} ${definition}`);
}

export async function advanceSequences(client: pg.Client): Promise<void> {
  for (const { name, columns } of await ownTables(client)) {
    const { rows } = await client.query(
      `SELECT "column", sequence FROM unnest($2::text[]) "column", pg_get_serial_sequence($1, "column") sequence
       WHERE sequence IS NOT NULL`,
      [quoted(name), columns],
    );
    for (const { column, sequence } of rows)
      await client.query(`SELECT setval($1, max(${quoted(column)})) FROM ${quoted(name)}`, [sequence]);
  }
}
