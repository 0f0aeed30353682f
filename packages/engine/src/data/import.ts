import { openDataset, type PreparedImage, questionKey, type ReadOptions } from '@sparring/data';
import { type Database, type Dataset, dropUnusedImages, storeDataset, storeImage } from '@sparring/db';

export async function importDataset(
  db: Database,
  path: string,
  name: string,
  options: ReadOptions = {},
): Promise<Dataset> {
  const images = new Set<string>();
  const onImage = async (image: PreparedImage) =>
    images.has(image.id) || images.add(await storeImage(db.prisma, image));
  const { kind, format, mapping, warnings, rows } = await openDataset(path, { name, ...options, onImage });
  try {
    return await storeDataset(db, { name, kind, format, mapping, warnings, rows, questionKey });
  } catch (error) {
    await dropUnusedImages(db, [...images]).catch(() => {});
    throw error;
  }
}
