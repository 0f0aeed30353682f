import { withClient } from '@sparring/db';

/** Every row of every table, in an order that does not depend on how they were stored. */
export function allRows(url: string): Promise<Record<string, any[]>> {
  return withClient(url, async (client) => {
    const { rows: tables } = await client.query("SELECT tablename FROM pg_tables WHERE schemaname = 'public'");
    const all: Record<string, any[]> = {};
    for (const { tablename } of tables) {
      const { rows } = await client.query(`SELECT to_json(t) AS row FROM "${tablename}" t ORDER BY t::text`);
      all[tablename] = rows.map(({ row }) => row);
    }
    return all;
  });
}

/** Another database on the same server, and its address. */
export async function newDatabase(url: string, name: string): Promise<string> {
  await withClient(url, (client) => client.query(`CREATE DATABASE ${name}`));
  return url.replace(/\/postgres$/, `/${name}`);
}
