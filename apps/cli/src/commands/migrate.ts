import { migrate as applyPending, withClient } from '@sparring/db';
import { changeSecret, checkSecret, refuseIfInUse } from '@sparring/db/backup';
import { type JsonOption, note, print } from '../output';
import { withDatabase } from '../platform/database';
import { requireSettings } from '../platform/settings';

export function warnOfKeys(unreadableKeys: number): void {
  if (unreadableKeys === 0) return;
  note(
    `Warning: ${unreadableKeys} of the stored keys were sealed with another secret. Enter them again, or set SPARRING_OLD_SECRET to it and run \`sparring migrate --change-secret\`.`,
  );
}

export function migrate(options: JsonOption & { dataDir?: string; changeSecret?: boolean }): Promise<void> {
  if (process.env.DATABASE_URL) requireSettings();
  return withDatabase({ dataDir: options.dataDir, alone: true }, async ({ url, secret }) => {
    const migrations = await applyPending(url);
    const unreadableKeys = await withClient(url, async (client) => {
      if (!options.changeSecret) return checkSecret(client, secret()).then(() => 0);
      await refuseIfInUse(client);
      await client.query('BEGIN');
      const count = await changeSecret(client, secret(), process.env.SPARRING_OLD_SECRET);
      await client.query('COMMIT');
      return count;
    });
    warnOfKeys(unreadableKeys);
    const applied = migrations.map((name) => `Applied ${name}.\n`).join('');
    const changed = options.changeSecret ? ' It now uses this secret.' : '';
    print(options, { migrations, unreadableKeys }, `${applied}The database is up to date.${changed}`);
  });
}
