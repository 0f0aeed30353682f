import { mkdtemp, readdir, rm, stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { sha256 } from '../secrets';

const DAY = 24 * 3_600_000;
/** Containers share the folder but not their process ids, so a name says whose id it holds. */
const HOST = sha256(hostname()).slice(0, 8);

function hasEnded(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

async function removeIfStale(parent: string, name: string): Promise<void> {
  const [, , host, pid] = name.split(/[.]/);
  const folder = join(parent, name);
  const stale = (host === HOST && hasEnded(Number(pid))) || Date.now() - (await stat(folder)).mtimeMs > DAY;
  if (stale) await rm(folder, { recursive: true, force: true });
}

/** Makes a hidden folder to work in, after removing those that killed backups and restores left. */
export async function workFolder(parent: string, kind: 'backup' | 'restore'): Promise<string> {
  // One that is gone already, or is another user's, must not stop the work.
  for (const name of await readdir(parent))
    if (/^\.(backup|restore)-/.test(name)) await removeIfStale(parent, name).catch(() => {});
  return mkdtemp(join(parent, `.${kind}-on.${HOST}.${process.pid}.`));
}
