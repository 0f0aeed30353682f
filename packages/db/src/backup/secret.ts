import { LOCAL_CLUSTER, UserError } from '@sparring/core';
import type pg from 'pg';
import { seal, unseal } from '../secrets';
import { ownTables, quoted } from './tables';

/** A setting that holds nothing, but opens only with the secret that the database is used with. */
export const SECRET_CHECK = 'secret check';

function opened(sealed: string, secret: string | undefined): string | undefined {
  try {
    return secret === undefined ? undefined : unseal(sealed, secret);
  } catch {
    return undefined;
  }
}

const SEALED = /v1\.[\w-]{16}\.[\w-]{22}\.[\w-]*/g;

/** By convention, the name of a text column that holds sealed values, one or several, starts with `sealed`. */
async function sealedValues(client: pg.Client) {
  const found: { table: string; column: string; sealed: string }[] = [];
  for (const { name: table, columns } of await ownTables(client)) {
    for (const column of columns.filter((name) => name.startsWith('sealed'))) {
      const { rows } = await client.query(
        `SELECT ${quoted(column)} AS text FROM ${quoted(table)} WHERE ${quoted(column)} IS NOT NULL`,
      );
      found.push(
        ...rows.flatMap(({ text }) => (text.match(SEALED) ?? []).map((sealed: string) => ({ table, column, sealed }))),
      );
    }
  }
  return found;
}

const storeCheck = (client: pg.Client, secret: string) =>
  client.query('INSERT INTO "Setting" (name, sealed) VALUES ($1, $2) ON CONFLICT DO NOTHING', [
    SECRET_CHECK,
    seal('', secret),
  ]);

/** The first secret that a database is opened with is its own. Processes with another would fail one call at a time. */
export async function checkSecret(client: pg.Client, secret: string): Promise<void> {
  const stored = async () =>
    (await client.query('SELECT sealed FROM "Setting" WHERE name = $1', [SECRET_CHECK])).rows[0]?.sealed;
  const opens = (sealed: string) => opened(sealed, secret) !== undefined;
  if (!(await stored())) {
    // A database from before this check is known by its keys.
    const keys = await sealedValues(client);
    if (keys.length === 0 || keys.some(({ sealed }) => opens(sealed))) await storeCheck(client, secret);
  }
  if (!opens((await stored()) ?? ''))
    throw new UserError(
      'The secret differs from the one that this database is used with. Set SPARRING_SECRET to that one, or adopt this one with `sparring migrate --change-secret`.',
    );
}

/** Seals again what opens with `oldSecret`, and counts the keys that open with neither. The caller holds a transaction. */
export async function changeSecret(client: pg.Client, secret: string, oldSecret?: string): Promise<number> {
  await client.query('DELETE FROM "Setting" WHERE name = $1', [SECRET_CHECK]);
  // The embedded trainer stores its key anew at each start.
  await client.query('UPDATE "Cluster" SET "sealedKey" = NULL WHERE name = $1', [LOCAL_CLUSTER]);
  let unreadable = 0;
  for (const { table, column, sealed } of await sealedValues(client)) {
    if (opened(sealed, secret) !== undefined) continue;
    const text = opened(sealed, oldSecret);
    if (text === undefined) unreadable++;
    else {
      const update = `UPDATE ${quoted(table)} SET ${quoted(column)} = replace(${quoted(column)}, $1, $2)`;
      await client.query(update, [sealed, seal(text, secret)]);
    }
  }
  await storeCheck(client, secret);
  return unreadable;
}
