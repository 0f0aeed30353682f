// npm runs this after an install in the checkout, before `npm pack`, and in its clone when it installs from git.
import { realpathSync } from 'node:fs';
import { ensureInstalled, inRepo, markInstalled, run } from './install.mjs';

const { npm_command: command, npm_config_local_prefix: project = '.', npm_config_global: isGlobal } = process.env;
const inCheckout = realpathSync(project) === realpathSync(inRepo('')) && !isGlobal;

if (!inCheckout || command === 'pack' || command === 'publish') {
  // A package ships the database client and the pages ready-made.
  ensureInstalled();
  run(process.execPath, ['--import', 'tsx', 'scripts/build-dashboard.ts']);
} else if (command !== 'exec') {
  // `npx sparring` runs this too, each time, and has installed nothing.
  markInstalled();
  ensureInstalled();
}
