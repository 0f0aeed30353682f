import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { UserError } from '@sparring/core';
import { pendingMigrations, withClient } from '@sparring/db';
import { checkSecret } from '@sparring/db/backup';
import { startPostgres } from '@sparring/db/embedded';
import { claim } from './claim';
import { dataPath, openDataDir } from './data-dir';

export interface Stored {
  url: string;
  /** Asked for only when needed, since it may make the data folder's secrets. */
  secret(): string;
  checkpoints: string;
}

interface Access {
  dataDir?: string;
  signal?: AbortSignal;
  /** Sets up an embedded database where there is none. */
  create?: boolean;
  /** Refuses while a server is running on the data folder. */
  alone?: boolean;
}

/** For commands that go to Postgres directly: that of DATABASE_URL, or else the embedded one, running or not. */
export async function withDatabase<T>(access: Access, use: (stored: Stored) => Promise<T>): Promise<T> {
  const path = dataPath(access.dataDir);
  const secret = () => process.env.SPARRING_SECRET || openDataDir(path).secret;
  const checkpoints = join(path, 'trainer');
  if (process.env.DATABASE_URL) return use({ url: process.env.DATABASE_URL, secret, checkpoints });

  const folder = join(path, 'postgres');
  if (!access.create && !existsSync(folder))
    throw new UserError(`There is no database in ${path}. Give the right --data-dir, or set DATABASE_URL.`);
  const dataDir = openDataDir(path);
  const release = await claim(dataDir, access.signal);
  const start = () => startPostgres({ folder, password: dataDir.postgresPassword });
  if (typeof release === 'string') {
    if (access.alone) throw new UserError(`Sparring is running on ${path}, at ${release}. Stop it first.`);
    // This finds the server's Postgres, which is the server's to stop.
    return use({ url: (await start()).url, secret, checkpoints });
  }
  try {
    const postgres = await start();
    return await use({ url: postgres.url, secret, checkpoints }).finally(postgres.stop);
  } finally {
    await release();
  }
}

function loginName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under an id that has no name.
    return `uid ${process.getuid?.()}`;
  }
}

/** These commands bypass the API, and so its audit log. The database of an older release has none. */
export function auditCommand(url: string, command: string, detail: string): Promise<void> {
  return withClient(url, async (client) => {
    if ((await pendingMigrations(client)).length > 0) return;
    await client.query(
      `INSERT INTO "AuditEntry" (actor, via, action, outcome, detail) VALUES ($1, 'server''s shell', $2, 'ok', $3)`,
      [loginName(), `sparring ${command}`, detail],
    );
  });
}

/** Several processes share a deployed database, so none of them migrates it unasked. */
export async function requireMigrated(url: string): Promise<void> {
  if ((await withClient(url, pendingMigrations)).length > 0)
    throw new UserError('The database is not set up for this release. Run `sparring migrate` first.');
}

export const requireSecret = (url: string, secret: string) => withClient(url, (client) => checkSecret(client, secret));
