// Module hooks. An installed package has no links to its workspaces, and a user's method module may be anywhere.
import { existsSync, readdirSync, readFileSync } from 'node:fs';

const ROOT = new URL('../../../', import.meta.url);
const read = (manifest) => JSON.parse(readFileSync(manifest, 'utf8'));

/** For each workspace's name, its package.json. */
const WORKSPACES = new Map(
  read(new URL('package.json', ROOT))
    .workspaces.flatMap((pattern) =>
      pattern.endsWith('/*')
        ? readdirSync(new URL(pattern.slice(0, -1), ROOT)).map((name) => pattern.replace('*', name))
        : [pattern],
    )
    .map((folder) => new URL(`${folder}/package.json`, ROOT))
    .filter((manifest) => existsSync(manifest))
    .map((manifest) => [read(manifest).name, manifest.href]),
);

/** The package.json from which to look an import up, where that is not the importer's own. */
function ownerOf(specifier, importer = '') {
  if (specifier.startsWith('@sparring/')) return WORKSPACES.get(specifier.split('/', 2).join('/'));
  // A method's schema must come from the zod that the specs are checked with. Libraries keep their own.
  if (/^zod(\/|$)/.test(specifier) && !importer.includes('/node_modules/')) return WORKSPACES.get('@sparring/core');
}

export async function resolve(specifier, context, nextResolve) {
  const parentURL = ownerOf(specifier, context.parentURL) ?? context.parentURL;
  const resolved = await nextResolve(specifier, { ...context, parentURL });
  // Outside an ES module package a TypeScript file would load through `require`, which these hooks do not see.
  return /^file:.*\.ts$/.test(resolved.url) ? { ...resolved, format: 'module' } : resolved;
}
