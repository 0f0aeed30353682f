import { copyFile, link, mkdir, readdir, rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';

function unlessGone(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
}

/** The relative paths of the files below a folder. Hidden entries are work in progress. */
export async function filesBelow(folder: string, prefix = ''): Promise<string[]> {
  const entries = (await readdir(join(folder, prefix), { withFileTypes: true }).catch(unlessGone)) ?? [];
  const paths: string[] = [];
  for (const entry of entries.filter(({ name }) => !name.startsWith('.'))) {
    if (entry.isDirectory()) paths.push(...(await filesBelow(folder, `${prefix}${entry.name}/`)));
    else if (entry.isFile()) paths.push(prefix + entry.name);
  }
  return paths;
}

async function eachFile(from: string, to: string, move: (source: string, target: string) => Promise<void>) {
  for (const path of await filesBelow(from)) {
    await mkdir(dirname(join(to, path)), { recursive: true });
    await move(join(from, path), join(to, path));
  }
}

/** Hard links keep the files for as long as they are needed, at no cost in space, whatever the trainer deletes. */
export const holdFiles = (from: string, to: string) =>
  eachFile(from, to, (source, target) =>
    link(source, target)
      .catch(() => copyFile(source, target))
      .catch(unlessGone),
  );

export const mergeFiles = (from: string, to: string) => eachFile(from, to, rename);
