import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import lockfile from 'proper-lockfile';
import { note } from '../output';
import { type DataDir, runningAddress } from './data-dir';

const LOCK_STALE_MS = 8000;

/** Takes the data folder, or returns the address of the server that has it. Waits out one that is starting, or has crashed. */
export async function claim(dataDir: DataDir, signal?: AbortSignal): Promise<string | (() => Promise<void>)> {
  for (let tries = 0; ; tries++) {
    const address = await runningAddress(dataDir);
    if (address) return address;
    try {
      const release = await lockfile.lock(dataDir.path, {
        lockfilePath: join(dataDir.path, 'lock'),
        stale: LOCK_STALE_MS,
        onCompromised: () => {},
      });
      return () => release().catch(() => {});
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ELOCKED') throw error;
    }
    if (tries === 4) note('Waiting for another Sparring on this data folder.');
    await sleep(500);
    signal?.throwIfAborted();
  }
}
