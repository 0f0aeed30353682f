import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

interface Manifest {
  name: string;
  workspaces?: string[];
  dependencies?: Record<string, string>;
}

export const readManifest = (folder: string): Manifest =>
  JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

export function workspaceFolders(root: string): string[] {
  return (readManifest(root).workspaces ?? [])
    .flatMap((pattern) =>
      pattern.endsWith('/*')
        ? readdirSync(join(root, pattern.slice(0, -2))).map((name) => pattern.replace('*', name))
        : [pattern],
    )
    .filter((folder) => existsSync(join(root, folder, 'package.json')));
}

/** The packages that a source file imports, types included. */
export function importedPackages(source: string): string[] {
  const imports = source.matchAll(
    /(?:^(?:import|export|}) [^;'`]*?from |^import |\bimport\()'((?:@[\w.-]+\/)?\w[\w.-]*)['/]/gm,
  );
  return [...imports].map(([, name]) => name as string);
}

/** Which of a workspace's dependencies it needs once the pages are built and the database client is generated. */
function neededAtRunTime(root: string, folder: string): (name: string) => boolean {
  if (folder !== 'apps/web') return (name) => name !== 'prisma';
  const server = join(root, folder, 'server');
  const sources = readdirSync(server).map((name) => readFileSync(join(server, name), 'utf8'));
  const needed = ['react', 'react-dom', ...sources.flatMap(importedPackages)];
  return (name) => needed.includes(name);
}

/** npm installs a package's own dependencies and not its workspaces', so the root must list them all. */
export function packageDependencies(root: string): Record<string, string> {
  const all = new Map<string, string>();
  for (const folder of workspaceFolders(root)) {
    const isNeeded = neededAtRunTime(root, folder);
    for (const [name, version] of Object.entries(readManifest(join(root, folder)).dependencies ?? {})) {
      if (name.startsWith('@sparring/') || !isNeeded(name)) continue;
      if ((all.get(name) ?? version) !== version)
        throw new Error(`${folder} wants ${name} ${version}, and another workspace ${all.get(name)}. Use one version.`);
      all.set(name, version);
    }
  }
  return Object.fromEntries([...all].sort(([a], [b]) => a.localeCompare(b, 'en')));
}
