// Lets `npm start` and `npm test` work on a fresh clone, and after a pull that changed the lock or the schema.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const inRepo = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const contentOf = (path) =>
  statSync(path).isDirectory() ? readdirSync(path).map((name) => contentOf(`${path}/${name}`)) : readFileSync(path);
const hashOf = (path) =>
  createHash('sha256')
    .update(String(contentOf(inRepo(path))))
    .digest('hex');
const stampOf = (name) => inRepo(`node_modules/.sparring-${name}`);
const isCurrent = (name, path) => existsSync(stampOf(name)) && readFileSync(stampOf(name), 'utf8') === hashOf(path);

function run(command, args) {
  const { status } = spawnSync(command, args, { cwd: inRepo(''), stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`Sparring needs Node.js 20.19 or newer, and this is ${process.versions.node}.`);
  process.exit(1);
}

if (process.env.npm_lifecycle_event === 'postinstall') writeFileSync(stampOf('lock'), hashOf('package-lock.json'));
else if (!isCurrent('lock', 'package-lock.json')) {
  console.error('Installing dependencies.');
  run('npm', [existsSync(inRepo('node_modules')) ? 'install' : 'ci', '--include=dev', '--no-audit', '--no-fund']);
  writeFileSync(stampOf('lock'), hashOf('package-lock.json'));
}

if (!isCurrent('schema', 'prisma') || !existsSync(inRepo('packages/db/src/generated'))) {
  run(process.execPath, ['packages/db/scripts/generate.mjs']);
  writeFileSync(stampOf('schema'), hashOf('prisma'));
}
