import { createWriteStream } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { isDeepStrictEqual } from 'node:util';
import { UserError } from '@sparring/core';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { applyMigration, lockMigrations, migrationNames, pendingMigrations, withClient } from '../migrate';
import { mergeFiles } from './files';
import { type Contents, contentsSchema, END, MANIFEST, type Manifest, manifestSchema } from './format';
import { ArchiveReader, damaged } from './read';
import { changeSecret } from './secret';
import { COPY_SETTINGS, copyTarget, ownTables } from './tables';
import { advanceSequences, dropEverything, refuseIfHoldingData, refuseIfInUse, withoutForeignKeys } from './target';
import { workFolder } from './work-folder';

export interface RestoreOptions {
  url: string;
  /** The embedded trainer's folder. Files that are there already stay. */
  checkpoints: string;
  /** Of the installation that is restored into. */
  secret: string;
  /** Of the installation that was backed up, where the archive lacks it. */
  oldSecret?: string;
  force?: boolean;
  signal?: AbortSignal;
}

export interface Restored extends Contents {
  createdAt: string;
  /** Applied on top, because the backup is from an older release. */
  migrations: string[];
  unreadableKeys: number;
}

async function loadTables(client: pg.Client, archive: ArchiveReader, { tables }: Manifest): Promise<Contents['rows']> {
  const own = (await ownTables(client)).map(({ name }) => name);
  const rows: Contents['rows'] = {};
  await withoutForeignKeys(client, async () => {
    for (const table of tables) {
      if (!own.includes(table.name)) throw damaged(`it names a table "${table.name}"`);
      const copy = client.query(copyFrom(`COPY ${copyTarget(table)} FROM STDIN`));
      await pipeline(archive.parts(`tables/${table.name}/`), copy);
      rows[table.name] = copy.rowCount;
    }
  }).catch((error) => {
    // Classes 22 and 23 are faults of the data; 42703 is a column that does not exist.
    throw error instanceof pg.DatabaseError && /^(22|23|42703)/.test(error.code ?? '') ? damaged(error.message) : error;
  });
  await advanceSequences(client);
  return rows;
}

async function unpackFiles(archive: ArchiveReader, folder: string): Promise<number> {
  let files = 0;
  for (; archive.current?.name.startsWith('files/'); await archive.advance(), files++) {
    const parts = archive.current.name.split('/').slice(1);
    if (parts.some((part) => /^\.|^$|[\\\0]/.test(part))) throw damaged('a file in it has a path that is not plain');
    const file = join(folder, ...parts);
    await mkdir(dirname(file), { recursive: true });
    await pipeline(archive.current.bytes, createWriteStream(file, { flush: true }));
  }
  return files;
}

/** One transaction, committed only after the archive's last byte has been checked, so a failure changes nothing. */
export async function restoreBackup(input: Readable, options: RestoreOptions): Promise<Restored> {
  const archive = new ArchiveReader(input, options.signal);
  await archive.advance();
  const manifest = await archive.json(MANIFEST, manifestSchema);
  const unknown = manifest.migrations.find((name) => !migrationNames().includes(name));
  if (unknown)
    throw new UserError(`This backup is from a newer Sparring (migration ${unknown}). Upgrade Sparring to restore it.`);

  return withClient(options.url, async (client) => {
    await refuseIfInUse(client);
    await lockMigrations(client);
    // Refuses the database of a newer release, whose tables this one cannot all know.
    await pendingMigrations(client);
    if (!options.force) await refuseIfHoldingData(client);
    await mkdir(options.checkpoints, { recursive: true });
    const draft = await workFolder(options.checkpoints, 'restore');
    try {
      await client.query(`${COPY_SETTINGS}; BEGIN`);
      await dropEverything(client);
      for (const name of manifest.migrations) await applyMigration(client, name);
      const contents = { rows: await loadTables(client, archive, manifest), files: await unpackFiles(archive, draft) };
      if (!isDeepStrictEqual(contents, await archive.json(END, contentsSchema)) || archive.current)
        throw damaged('its contents differ from their list');
      const migrations = await pendingMigrations(client);
      for (const name of migrations) await applyMigration(client, name);
      const unreadableKeys = await changeSecret(client, options.secret, manifest.secret ?? options.oldSecret);
      // Before the commit: files without their rows are harmless, rows without their files are not.
      await mergeFiles(draft, options.checkpoints);
      await client.query('COMMIT; ANALYZE');
      return { ...contents, createdAt: manifest.createdAt, migrations, unreadableKeys };
    } finally {
      await rm(draft, { recursive: true, force: true });
    }
  });
}
