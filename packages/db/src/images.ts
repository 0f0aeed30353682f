import { createHash } from 'node:crypto';
import { UserError } from '@sparring/core';
import type { Database, Queries } from './database';

export interface ImageFile {
  format: 'png' | 'jpeg';
  width: number;
  height: number;
  data: Uint8Array;
}

const notStored = (id: string) => new UserError(`There is no stored image ${id}. Import its dataset again.`);

/** Returns its id. Equal bytes are stored once. */
export async function storeImage(queries: Queries, { format, width, height, data }: ImageFile): Promise<string> {
  const id = createHash('sha256').update(data).digest('hex');
  await queries.image.createMany({
    data: { id, format, width, height, data: new Uint8Array(data) },
    skipDuplicates: true,
  });
  return id;
}

export async function loadImage(queries: Queries, id: string): Promise<ImageFile> {
  const image = await queries.image.findUnique({ where: { id }, omit: { id: true } });
  if (!image) throw notStored(id);
  return image as ImageFile;
}

export async function imageSizes(queries: Queries, ids: readonly string[]) {
  const found = await queries.image.findMany({
    where: { id: { in: [...ids] } },
    select: { id: true, width: true, height: true },
  });
  const missing = ids.find((id) => !found.some((image) => image.id === id));
  if (missing !== undefined) throw notStored(missing);
  return new Map(found.map(({ id, ...size }) => [id, size]));
}

const NAMED_IN_ROWS = `SELECT (regexp_matches(data, '"([0-9a-f]{64})"', 'g'))[1] AS id FROM "DatasetRow" WHERE data LIKE '%"images":[%'`;

export async function imagesOfDataset({ pool }: Database, datasetId: string): Promise<string[]> {
  const { rows } = await pool.query<{ id: string }>(`${NAMED_IN_ROWS} AND "datasetId" = $1`, [datasetId]);
  return rows.map(({ id }) => id);
}

/** Deletes those of these images that no dataset names. */
export async function dropUnusedImages({ pool }: Database, ids: readonly string[]): Promise<void> {
  if (ids.length > 0)
    await pool.query(`DELETE FROM "Image" WHERE id IN (SELECT unnest($1::text[]) EXCEPT ${NAMED_IN_ROWS})`, [ids]);
}
