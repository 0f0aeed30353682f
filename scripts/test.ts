// `npm test`: sets up what the suites need, then runs all three, whichever of them fail.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { prepareTestModel } from '@sparring/trainer';
import { buildDashboard } from '@sparring/web/server';
import { findChromium } from './find-chromium';

/** With `held`, the output is printed at the end, so that it does not mix with that of a suite running beside it. */
async function run([command = '', ...args]: string[], held = false): Promise<boolean> {
  const child = spawn(command, args, { stdio: ['ignore', held ? 'pipe' : 'inherit', 'inherit'] });
  const [output, [code]] = await Promise.all([child.stdout ? text(child.stdout) : '', once(child, 'close')]);
  process.stdout.write(output);
  return code === 0;
}

async function ensureChromium(): Promise<void> {
  if (findChromium()) return;
  const apt = process.getuid?.() === 0 && existsSync('/usr/bin/apt-get');
  const installed =
    apt &&
    (await run(['apt-get', 'update', '-qq'])) &&
    (await run([
      'apt-get',
      'install',
      '-y',
      '-qq',
      '--no-install-recommends',
      'chromium-headless-shell',
      'fonts-dejavu-core',
    ]));
  if (installed || (await run(['playwright', 'install', 'chromium']))) return;
  throw new Error('The browser tests need Chromium. Install it, or set CHROMIUM_PATH.');
}

await Promise.all([
  prepareTestModel({ onProgress: console.error }),
  buildDashboard(undefined, console.error),
  ensureChromium(),
]);
const passed: Record<string, boolean> = {};
// In pairs, since each suite spends part of its time waiting. Starting the product rewrites the built pages, so the
// tests that do so must not run beside the browser's.
[passed['Vitest (shared)'], passed.Playwright] = await Promise.all([
  run(['vitest', 'run', '--project', 'shared'], true),
  run(['playwright', 'test']),
]);
[passed['Vitest (apart)'], passed.pytest] = await Promise.all([
  run(['vitest', 'run', '--project', 'apart']),
  run(['tsx', 'infra/trainer/launcher/dev.ts', 'test'], true),
]);

const failed = Object.keys(passed).filter((suite) => !passed[suite]);
console.log(failed.length > 0 ? `\nFailed: ${failed.join(', ')}` : '\nVitest, Playwright and pytest all passed.');
process.exitCode = failed.length > 0 ? 1 : 0;
