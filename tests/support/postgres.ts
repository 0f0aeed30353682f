import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { migrate } from '@sparring/db';
import { startPostgres } from '@sparring/db/embedded';

/** A migrated Postgres of the test's own, in a folder that `stop` removes. */
export async function startTestPostgres() {
  const folder = mkdtempSync(join(tmpdir(), 'sparring-test-'));
  const options = { folder: join(folder, 'postgres'), password: 'test', durable: false };
  let postgres = await startPostgres(options);
  await migrate(postgres.url);
  const stop = async () => {
    await postgres.stop();
    rmSync(folder, { recursive: true, force: true });
  };
  /** Ends it as a crash would, or in good order, and starts it again on the same port. */
  const restart = async (how: 'crash' | 'orderly', meanwhile?: () => Promise<unknown>) => {
    if (how === 'crash') process.kill(postgres.pid, 'SIGQUIT');
    await postgres.stop();
    try {
      await meanwhile?.();
    } finally {
      postgres = await startPostgres({ ...options, port: Number(new URL(postgres.url).port) });
    }
  };
  return { url: postgres.url, folder, stop, restart };
}
