import { createHash } from 'node:crypto';
import { UserError } from '@sparring/core';
import type { Queries } from './database';

export interface ImageFile {
  format: 'png' | 'jpeg';
  width: number;
  height: number;
  data: Uint8Array;
}

/** Returns its id. Equal bytes are stored once. */
export async function storeImage(queries: Queries, image: ImageFile): Promise<string> {
  const id = createHash('sha256').update(image.data).digest('hex');
  await queries.image.createMany({ data: { id, ...image, data: new Uint8Array(image.data) }, skipDuplicates: true });
  return id;
}

export async function loadImage(queries: Queries, id: string): Promise<ImageFile> {
  const image = await queries.image.findUnique({ where: { id }, omit: { id: true } });
  if (!image) throw new UserError(`There is no stored image ${id}. Import its dataset again.`);
  return image as ImageFile;
}
