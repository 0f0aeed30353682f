import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '@sparring/core';

export const note = (message: string) => console.error(message);

export function confirm(holds: unknown, claim: string): void {
  if (!holds) throw new Error(`Not true: ${claim}`);
  console.log(`ok  ${claim}`);
}

/** Runs a check in a scratch folder, which is kept if the check fails. */
export async function runCheck(name: string, check: (folder: string) => Promise<void>): Promise<void> {
  // An exit, unlike death by a signal, stops the servers.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(130));
  const folder = await mkdtemp(join(tmpdir(), `sparring-${name}-`));
  const started = performance.now();
  try {
    await check(folder);
    await rm(folder, { recursive: true, force: true, maxRetries: 5 });
    console.log(`Passed in ${Math.round((performance.now() - started) / 1000)} s.`);
  } catch (error) {
    note(`${messageOf(error)}\nThe logs are in ${folder}.`);
    process.exitCode = 1;
  }
}
