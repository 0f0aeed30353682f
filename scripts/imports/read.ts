import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { parseSync } from 'vite';

/** Paths are from the repository's root. A workspace stands as its name, such as `@sparring/core`. */
export interface Import {
  from: string;
  to: string;
}

const SOURCE = /(?<!\.test|\.d)\.tsx?$/;
const NOT_SOURCE = /\/(?:generated|fixtures)\//;
const ENDINGS = ['.ts', '.tsx', '/index.ts'];

function specifiersOf(path: string, source: string): string[] {
  const { staticImports, staticExports, dynamicImports } = parseSync(path, source).module;
  return [
    ...staticImports.map(({ moduleRequest }) => moduleRequest.value),
    ...staticExports.flatMap(({ entries }) => entries.flatMap(({ moduleRequest }) => moduleRequest?.value ?? [])),
    ...dynamicImports.map(({ moduleRequest: { start, end } }) => source.slice(start + 1, end - 1)),
  ];
}

/** Every import, of types too, that the source files below `folder` make of the project's own code. */
export function importsBelow(root: string, folder: string): Import[] {
  const files = (readdirSync(join(root, folder), { recursive: true }) as string[])
    .map((name) => join(folder, name))
    .filter((path) => SOURCE.test(path) && !NOT_SOURCE.test(path));
  return files.flatMap((from) =>
    specifiersOf(from, readFileSync(join(root, from), 'utf8')).flatMap((specifier) => {
      const workspace = /^@sparring\/[\w-]+/.exec(specifier)?.[0];
      if (workspace) return { from, to: workspace };
      if (!/^(?:\.|@\/)/.test(specifier)) return [];
      const base = specifier.startsWith('@/')
        ? join(root, folder, specifier.slice(2))
        : join(root, dirname(from), specifier);
      const found = ENDINGS.map((ending) => base + ending).find(existsSync);
      return found ? { from, to: relative(root, found) } : [];
    }),
  );
}
