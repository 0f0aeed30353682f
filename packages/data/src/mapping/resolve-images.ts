import { type Row, UserError } from '@sparring/core';
import { describePlace, type Pass, refusal, type SourceRecord } from '../formats/reading';
import { embeddedBytes, isEmbedded } from '../images/encoding';
import { IMAGE_TOO_LARGE, prepareImage } from '../images/prepare';
import { LIMITS } from '../limits';
import { quote } from '../text/clean';

const holdersOf = (row: Row): { images?: string[] }[] => ('messages' in row ? row.messages : [row]);

export const hasImages = (row: Row) => holdersOf(row).some(({ images }) => images);

async function bytesOf(reference: string, { beside }: SourceRecord): Promise<Uint8Array> {
  if (isEmbedded(reference)) return embeddedBytes(reference);
  if (/^\s*(https?|ftp|s3|gs):/i.test(reference))
    throw new UserError(
      `the image ${quote(reference)} is an address, and none is fetched. Download it, and zip it with the table.`,
    );
  const file = beside?.(reference);
  if (!file)
    throw new UserError(
      `the image ${quote(reference)} is not in the upload. Import a zip or folder that holds both the table and its images.`,
    );
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of file) {
    size += chunk.length;
    if (size > LIMITS.imageBytes) throw new UserError(IMAGE_TOO_LARGE);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Replaces what the file says of each image by the image's id. */
export async function resolveImages(row: Row, source: SourceRecord, { options, warnings }: Pass): Promise<void> {
  const resolve = async (reference: string) => {
    options.signal?.throwIfAborted();
    const image = await prepareImage(await bytesOf(reference, source));
    if (image.shrunk) {
      const problem = `an image was shrunk to ${image.width} × ${image.height} pixels, the most that is stored.`;
      warnings.add(`${describePlace(source.file, source)}: ${problem}`, 'shrunk');
    }
    await options.onImage?.(image);
    return image.id;
  };
  try {
    const lists = holdersOf(row).map(({ images = [] }) => images);
    if (lists.flat().length > LIMITS.rowImages)
      throw new UserError(`this row has more than the limit of ${LIMITS.rowImages} images. Split it.`);
    for (const list of lists) for (const [i, reference] of list.entries()) list[i] = await resolve(reference);
  } catch (error) {
    throw error instanceof UserError ? refusal(source, error.message, source) : error;
  }
}
