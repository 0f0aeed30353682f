import { groupBy } from '@sparring/core';
import type { Import } from './read';

/** Each workspace may import those of the rows above it. */
const ORDER = [
  ['core'],
  ['tools', 'models', 'data', 'db', 'trainer'],
  ['graders'],
  ['methods'],
  ['engine'],
  ['api'],
  ['web', 'worker'],
  ['cli'],
];
const OUT_OF_REACH: Record<string, string[]> = { methods: ['tools', 'models', 'data', 'db', 'trainer'] };

const workspaceOf = (path: string) => path.split('/')[1] ?? '';
const rowOf = (workspace: string) => ORDER.findIndex((row) => row.includes(workspace));
const show = ({ from, to }: Import) => `${from} imports ${to}`;

export function againstTheOrder(imports: readonly Import[]): string[] {
  return imports.flatMap((each) => {
    const [from, to] = [workspaceOf(each.from), workspaceOf(each.to)];
    if (from === to) return [];
    if (!each.to.startsWith('@')) return `${show(each)}. Import another workspace by its name.`;
    const allowed = rowOf(to) >= 0 && rowOf(to) < rowOf(from) && !OUT_OF_REACH[from]?.includes(to);
    return allowed ? [] : `${show(each)}, against the order of the workspaces.`;
  });
}

/** `isMethod` says whether a folder of this name is a method's. */
export function betweenMethods(imports: readonly Import[], isMethod: (folder: string) => boolean): string[] {
  const methodOf = (path: string) =>
    workspaceOf(path) === 'methods' ? path.split('/').slice(3, -1).find(isMethod) : undefined;
  return imports
    .filter(({ from, to }) => methodOf(to) && methodOf(to) !== methodOf(from) && !from.endsWith('/src/registry.ts'))
    .map((each) => `${show(each)}. Only the registry imports a method: move what is needed to the shared folder.`);
}

interface Edge {
  from: string;
  to: string;
  because: Import;
}

/** An import as an edge between two entries of the deepest folder that holds both files. A folder's name ends in a slash. */
function edgeOf(because: Import): Edge {
  const [from, to] = [because.from.split('/'), because.to.split('/')];
  const depth = from.findIndex((part, i) => part !== to[i]) + 1;
  const entry = (parts: string[]) => parts.slice(0, depth).join('/') + (parts.length > depth ? '/' : '');
  return { from: entry(from), to: entry(to), because };
}

function shortestCycle(start: string, edgesFrom: Map<string, Edge[]>): Edge[] | undefined {
  const paths = new Map<string, Edge[]>([[start, []]]);
  for (const [entry, path] of paths) {
    for (const edge of edgesFrom.get(entry) ?? []) {
      if (edge.to === start) return [...path, edge];
      if (!paths.has(edge.to)) paths.set(edge.to, [...path, edge]);
    }
  }
  return undefined;
}

/** Cycles through a folder, among the folders and files beside it, at any depth. Files of one folder may import each other. */
export function folderCycles(imports: readonly Import[]): string[] {
  const edges = imports.filter(({ from, to }) => !to.startsWith('@') && from !== to).map(edgeOf);
  const edgesFrom = groupBy(edges, ({ from }) => from);
  const cycles = [...edgesFrom.keys()]
    .filter((entry) => entry.endsWith('/'))
    .flatMap((folder) => {
      const cycle = shortestCycle(folder, edgesFrom);
      return cycle ? [cycle.sort((a, b) => a.from.localeCompare(b.from))] : [];
    });
  const described = cycles.map(
    (cycle) =>
      `A cycle of ${cycle.map(({ from }) => from).join(', ')}:${cycle.map(({ because }) => `\n  ${show(because)}`).join('')}`,
  );
  return [...new Set(described)];
}
