import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { UserError } from '@sparring/core';

export const WEB_FOLDER = fileURLToPath(new URL('..', import.meta.url));
const ROOT = join(WEB_FOLDER, '../..');

/** In a checkout Turborepo builds the pages, or restores them from its cache. An installed package ships them built. */
export async function buildDashboard(signal?: AbortSignal, onProgress?: (message: string) => void): Promise<void> {
  const built = existsSync(join(WEB_FOLDER, process.env.SPARRING_WEB_DIST || '.next', 'BUILD_ID'));
  if (!existsSync(join(ROOT, 'turbo.json'))) {
    if (built) return;
    throw new UserError('This package was made without its pages. Pack or install it again, without --ignore-scripts.');
  }
  if (!built) onProgress?.('Building the dashboard, which takes about a minute the first time.');
  const turbo = createRequire(import.meta.url).resolve('turbo/bin/turbo');
  const env = { ...process.env, TURBO_TELEMETRY_DISABLED: '1', NEXT_TELEMETRY_DISABLED: '1' };
  const args = [turbo, 'run', 'build', '--filter=@sparring/web', '--output-logs=errors-only', '--no-update-notifier'];
  await promisify(execFile)(process.execPath, args, { cwd: ROOT, env, signal }).catch((error) => {
    signal?.throwIfAborted();
    console.error(error.stdout, error.stderr);
    throw new UserError('The dashboard did not build; the cause is above. Run `npm ci`, then start again.');
  });
}
