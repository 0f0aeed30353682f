// npm runs this after an install in the checkout, before `npm pack`, and in its clone when it installs from git.
import { realpathSync } from 'node:fs';
import { ensureInstalled, inRepo, markInstalled, run } from './install.mjs';

const { npm_command: command, npm_config_local_prefix: project = '.', npm_config_global: isGlobal } = process.env;
const inCheckout = realpathSync(project) === realpathSync(inRepo('')) && !isGlobal;

if (isGlobal && process.env._PACOTE_NO_PREPARE_) {
  // npm would report success, and leave a link to its own temporary clone.
  console.error('npm cannot install a git URL globally. Run `npm pack` in a clone, and install that tarball globally.');
  process.exit(1);
}

if (!inCheckout || command === 'pack' || command === 'publish') {
  // A package ships the database client and the pages ready-made.
  ensureInstalled();
  run(process.execPath, ['--import', 'tsx', 'scripts/build-dashboard.ts']);
} else if (command !== 'exec') {
  // `npx sparring` runs this too, each time, and has installed nothing.
  markInstalled();
  ensureInstalled();
}
