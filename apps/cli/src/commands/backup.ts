import { existsSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Writable } from 'node:stream';
import { sum, UserError } from '@sparring/core';
import { type Contents, restoreBackup, writeBackup } from '@sparring/db/backup';
import { interruptSignal } from '../interrupt';
import { type JsonOption, note, print } from '../output';
import { auditCommand, requireSecret, withDatabase } from '../platform/database';
import { requireSettings } from '../platform/settings';
import { warnOfKeys } from './migrate';

interface Options extends JsonOption {
  dataDir?: string;
  force?: boolean;
}

const summary = ({ rows, files }: Contents) =>
  `runs: ${rows.Run ?? 0}, datasets: ${rows.Dataset ?? 0}, rows in all: ${sum(Object.values(rows))}, checkpoint files: ${files}`;

/** The file appears whole or not at all, and only its owner may read it. */
async function intoFile<T>(file: string, write: (output: Writable) => Promise<T>): Promise<T> {
  const draft = `${file}.${process.pid}.partial`;
  try {
    const handle = await open(draft, 'wx', 0o600);
    const output = handle.createWriteStream({ flush: true });
    const result = await write(output).finally(() => output.destroy());
    await rename(draft, file);
    return result;
  } catch (error) {
    const { code, syscall, path = draft } = error as NodeJS.ErrnoException;
    throw syscall && path === draft ? new UserError(`Cannot write ${file} (${code}). Choose another place.`) : error;
  } finally {
    await rm(draft, { force: true }).catch(() => {});
  }
}

export function backup(given: string | undefined, options: Options & { withSecret?: boolean }): Promise<void> {
  const stamp = new Date().toISOString().replace(/\.\d+|[-:]/g, '');
  const file = given === '-' ? undefined : resolve(given ?? `sparring-${stamp}.tar.gz`);
  if (!file && (options.json || process.stdout.isTTY))
    throw new UserError('With -, standard output is the archive. Redirect it to a file, and leave out --json.');
  if (file && existsSync(file) && !options.force)
    throw new UserError(`${file} exists. Choose another name, or replace it with --force.`);
  const signal = interruptSignal();
  return withDatabase({ dataDir: options.dataDir, signal }, async ({ url, checkpoints, ...stored }) => {
    const secret = options.withSecret ? stored.secret() : undefined;
    if (secret) await requireSecret(url, secret);
    const write = (output: Writable) => writeBackup(output, { url, checkpoints, secret, signal });
    const contents = await (file ? intoFile(file, write) : write(process.stdout));
    await auditCommand(url, 'backup', secret ? 'withSecret' : '');
    if (file) print(options, { file, ...contents }, `Wrote ${file} (${summary(contents)}).`);
    else note(`Wrote the backup (${summary(contents)}).`);
    note(
      secret
        ? 'It holds the secret, so whoever has it can read the stored keys.'
        : 'It lacks the secret, without which stored keys must be entered again. Keep that apart, or use --with-secret.',
    );
  });
}

async function openArchive(file: string) {
  if (file === '-') {
    if (process.stdin.isTTY) throw new UserError('With -, the archive is read from standard input. Redirect it there.');
    return process.stdin;
  }
  const handle = await open(file).catch(({ code }) => {
    throw new UserError(code === 'ENOENT' ? `There is no file at ${resolve(file)}.` : `Cannot read ${file} (${code}).`);
  });
  return handle.createReadStream();
}

export async function restore(file: string, options: Options): Promise<void> {
  // Otherwise the database would be bound to the data folder's secret, which the deployment lacks.
  if (process.env.DATABASE_URL) requireSettings();
  const input = await openArchive(file);
  const signal = interruptSignal();
  const access = { dataDir: options.dataDir, signal, create: true, alone: true };
  await withDatabase(access, async ({ url, secret, checkpoints }) => {
    const secrets = { secret: secret(), oldSecret: process.env.SPARRING_OLD_SECRET };
    const restored = await restoreBackup(input, { url, checkpoints, ...secrets, force: options.force, signal });
    await auditCommand(url, 'restore', `createdAt=${restored.createdAt}`);
    warnOfKeys(restored.unreadableKeys);
    print(options, restored, `Restored the backup of ${restored.createdAt} (${summary(restored)}).`);
  });
}
