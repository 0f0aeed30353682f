import { createReadStream, existsSync } from 'node:fs';
import { rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { UserError } from '@sparring/core';
import type pg from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import { type Pack, pack } from 'tar-stream';
import { appliedMigrations, withClient } from '../migrate';
import { filesBelow, holdFiles } from './files';
import { type Contents, END, MANIFEST, type Manifest } from './format';
import { COPY_SETTINGS, copyTarget, ownTables, type Table } from './tables';
import { workFolder } from './work-folder';

export interface BackupOptions {
  url: string;
  /** The embedded trainer's folder. It need not exist. */
  checkpoints?: string;
  /** Goes into the archive as it is. */
  secret?: string;
  signal?: AbortSignal;
}

const PART_BYTES = 8 * 2 ** 20;
/** Whoever was signed in signs in again. */
const LEFT_OUT = ['Session'];

const addEntry = (archive: Pack, name: string, size: number, bytes: Readable) =>
  pipeline(bytes, archive.entry({ name, size, mode: 0o600 }) as unknown as Writable);
const addBytes = (archive: Pack, name: string, bytes: Buffer) =>
  addEntry(archive, name, bytes.length, Readable.from([bytes]));
const addJson = (archive: Pack, name: string, value: object) =>
  addBytes(archive, name, Buffer.from(JSON.stringify(value)));

async function addTable(archive: Pack, client: pg.Client, table: Table): Promise<number> {
  const copy = client.query(copyTo(`COPY ${copyTarget(table)} TO STDOUT`));
  let [chunks, size, part]: [Buffer[], number, number] = [[], 0, 0];
  const flush = async () => {
    await addBytes(archive, `tables/${table.name}/${String(part++).padStart(6, '0')}`, Buffer.concat(chunks));
    [chunks, size] = [[], 0];
  };
  for await (const chunk of copy) {
    chunks.push(chunk);
    size += chunk.length;
    if (size >= PART_BYTES) await flush();
  }
  if (size > 0) await flush();
  return copy.rowCount;
}

async function addEverything(archive: Pack, client: pg.Client, held?: string, secret?: string): Promise<Contents> {
  const tables = (await ownTables(client)).filter(({ name }) => !LEFT_OUT.includes(name));
  const [createdAt, migrations] = [new Date().toISOString(), await appliedMigrations(client)];
  await addJson(archive, MANIFEST, {
    format: 'sparring backup 1',
    createdAt,
    migrations,
    tables,
    secret,
  } satisfies Manifest);
  const contents: Contents = { rows: {}, files: 0 };
  for (const table of tables) contents.rows[table.name] = await addTable(archive, client, table);
  for (const path of held ? await filesBelow(held) : []) {
    const file = join(held as string, path);
    await addEntry(archive, `files/${path}`, (await stat(file)).size, createReadStream(file));
    contents.files++;
  }
  await addJson(archive, END, contents);
  archive.finalize();
  return contents;
}

/** Streams the database as of one moment, with the files of every checkpoint that it held then. Runs may go on meanwhile. */
export function writeBackup(output: Writable, { url, checkpoints, secret, signal }: BackupOptions): Promise<Contents> {
  return withClient(url, async (client) => {
    if ((await appliedMigrations(client)).length === 0)
      throw new UserError('This database holds nothing of Sparring. Check DATABASE_URL.');
    await client.query(COPY_SETTINGS);
    const held = checkpoints && existsSync(checkpoints) ? await workFolder(checkpoints, 'backup') : undefined;
    try {
      await withClient(url, async (guard) => {
        // A checkpoint's files are written before its row and deleted after it, so while rows stand still all are there.
        if (held) await guard.query('BEGIN; LOCK TABLE "Checkpoint" IN SHARE MODE');
        await client.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SELECT 1');
        if (held && checkpoints) await holdFiles(checkpoints, held);
      });
      const archive = pack();
      const adding = addEverything(archive, client, held, secret);
      adding.catch((error) => archive.destroy(error));
      // The fastest level: episodes are compressed already, and weights hardly compress.
      await pipeline(archive as unknown as Readable, createGzip({ level: 1 }), output, { signal });
      return await adding;
    } finally {
      if (held) await rm(held, { recursive: true, force: true });
    }
  });
}
