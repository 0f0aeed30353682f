import { inviteOwner } from '@sparring/api';
import { UserError } from '@sparring/core';
import { interrupted, interruptSignal } from '../interrupt';
import { type JsonOption, note, print } from '../output';
import { openDataDir } from './data-dir';
import { type PlatformOptions, startPlatform } from './platform';
import { publicUrl } from './settings';

/** Starts a server, says where it is and how its first admin gets in, and keeps it up until it is told to stop. */
export async function serve(options: JsonOption & PlatformOptions & { dataDir?: string }): Promise<void> {
  const signal = interruptSignal();
  const dataDir = openDataDir(options.dataDir);
  const platform = await startPlatform(dataDir, { ...options, signal });
  if (typeof platform === 'string')
    throw new UserError(
      `Sparring is already running on ${dataDir.path}, at ${platform}. Stop it first, or choose another --data-dir.`,
    );
  try {
    const url = publicUrl() ?? platform.url;
    const invitation = await inviteOwner(platform.services.db);
    const link = invitation && url + invitation;
    const first = link ? `\nCreate the owner's account with this one-time link:\n\n  ${link}\n` : '';
    const local = options.deployed ? '' : `Its data is in ${dataDir.path}. Ctrl-C stops it.\n`;
    print(options, { url, link, dataDir: dataDir.path }, `\nSparring is running at ${url}\n${local}${first}`);
    await interrupted(signal);
    if (options.worker) note('Stopping. Runs in progress carry on at the next start.');
  } finally {
    await platform.stop();
  }
}
