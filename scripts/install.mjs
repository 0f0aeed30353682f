import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const inRepo = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const contentOf = (path) =>
  statSync(path).isDirectory() ? readdirSync(path).map((name) => contentOf(`${path}/${name}`)) : readFileSync(path);
const hashOf = (path) =>
  createHash('sha256')
    .update(String(contentOf(inRepo(path))))
    .digest('hex');
const stampOf = (name) => inRepo(`node_modules/.sparring-${name}`);
const isCurrent = (name, path) => existsSync(stampOf(name)) && readFileSync(stampOf(name), 'utf8') === hashOf(path);

export function run(command, args) {
  const { status } = spawnSync(command, args, { cwd: inRepo(''), stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

export const markInstalled = () => writeFileSync(stampOf('lock'), hashOf('package-lock.json'));

/** Installs the dependencies and generates the database client, unless both are current. */
export function ensureInstalled() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major < 20 || (major === 20 && minor < 19)) {
    console.error(`Sparring needs Node.js 20.19 or newer, and this is ${process.versions.node}.`);
    process.exit(1);
  }
  if (!isCurrent('lock', 'package-lock.json')) {
    console.error('Installing dependencies.');
    // The flags of an npm that has called this script arrive in the environment.
    const flags = [
      '--include=dev',
      '--no-audit',
      '--no-fund',
      '--no-dry-run',
      '--global=false',
      `--prefix=${inRepo('')}`,
    ];
    run('npm', [existsSync(inRepo('node_modules')) ? 'install' : 'ci', ...flags]);
    markInstalled();
  }
  if (!isCurrent('schema', 'prisma') || !existsSync(inRepo('packages/db/src/generated'))) {
    run(process.execPath, ['packages/db/scripts/generate.mjs']);
    writeFileSync(stampOf('schema'), hashOf('prisma'));
  }
}
