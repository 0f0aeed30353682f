import { mkdir, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Database, newId } from '@sparring/db';

const SLICE_BYTES = 4 * 2 ** 20;
const ABANDONED_MS = 3_600_000;

async function* slices(db: Database, id: string, end: number, bytes: number): AsyncGenerator<Buffer> {
  for (let from = 0; from < bytes; from += SLICE_BYTES) {
    const { rows } = await db.pool.query<{ slice: Buffer }>(
      'SELECT substring(data FROM $3::int FOR $4::int) AS slice FROM "SearchIndexPart" WHERE "indexId" = $1 AND "end" = $2',
      [id, end, from + 1, SLICE_BYTES],
    );
    if (!rows[0]) throw new Error('The search index was deleted while it was being read.');
    yield rows[0].slice;
  }
}

/** Copies the parts of an index that `folder` lacks, and returns the paths of all. A file appears whole or not at all. */
export async function fetchParts(db: Database, id: string, folder: string): Promise<string[]> {
  const parts = await db.prisma.searchIndexPart.findMany({
    where: { indexId: id },
    select: { end: true, bytes: true },
    orderBy: { end: 'asc' },
  });
  if (parts.length === 0) throw new Error('The search index was deleted while it was being read.');
  await mkdir(folder, { recursive: true });
  const sizeOf = (path: string) => stat(path).catch(() => undefined);
  for (const name of (await readdir(folder)).filter((name) => name.endsWith('.partial'))) {
    const path = join(folder, name);
    if (Date.now() - ((await sizeOf(path))?.mtimeMs ?? 0) > ABANDONED_MS) await rm(path, { force: true });
  }
  const paths: string[] = [];
  for (const { end, bytes } of parts) {
    const path = join(folder, `${end}.part`);
    paths.push(path);
    if ((await sizeOf(path))?.size === bytes) continue;
    const partial = `${path}.${newId()}.partial`;
    await writeFile(partial, slices(db, id, end, bytes), { flush: true });
    await rename(partial, path);
  }
  return paths;
}
