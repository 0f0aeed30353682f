import pg from 'pg';
import { migrationNames, migrationSql } from '../migrate';

export interface Table {
  name: string;
  columns: string[];
}

export const quoted = (name: string) => pg.escapeIdentifier(name);
export const copyTarget = ({ name, columns }: Table) => `${quoted(name)} (${columns.map(quoted).join(', ')})`;

/** Settings under which COPY's text means the same on every server, and a long copy is not cut short. */
export const COPY_SETTINGS = `SET DateStyle = ISO; SET TimeZone = UTC; SET extra_float_digits = 3; SET bytea_output = hex;
  SET client_encoding = UTF8; SET statement_timeout = 0; SET idle_in_transaction_session_timeout = 0`;

/** The tables that Sparring's migrations made. Those of other programs in the same database are left alone. */
export async function ownTables(client: pg.Client): Promise<Table[]> {
  const sql = migrationNames()
    .map((name) => migrationSql(name))
    .join('\n');
  const { rows } = await client.query<Table>(`
    SELECT relname AS name, array_agg(attname::text ORDER BY attnum) AS columns
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
    WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r'
      AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
    GROUP BY relname ORDER BY relname`);
  return rows.filter(({ name }) => sql.includes(`TABLE ${quoted(name)}`) || sql.includes(`TO ${quoted(name)}`));
}
