import { createHash } from 'node:crypto';
import { messageOf, UserError } from '@sparring/core';
import { formatSize, LIMITS } from '../limits';
import { dataUri, imageFormat } from './encoding';

export interface PreparedImage {
  /** SHA-256 of `data`. */
  id: string;
  format: 'png' | 'jpeg';
  width: number;
  height: number;
  data: Uint8Array;
  /** Whether it was over the limit of stored pixels. */
  shrunk: boolean;
}

export const IMAGE_TOO_LARGE = `an image is over the limit of ${formatSize(LIMITS.imageBytes)}. Shrink it.`;
/** Qwen's image processors refuse anything thinner. */
const MAX_ASPECT = 200;
const THUMBNAIL_SIDE = 256;

// Loaded on first use, as most imports hold no images.
const open = async (bytes: Uint8Array) =>
  (await import('sharp')).default(bytes, { limitInputPixels: false, failOn: 'error', autoOrient: true });

async function normalised(bytes: Uint8Array): Promise<Omit<PreparedImage, 'id'>> {
  const image = await open(bytes);
  const { autoOrient, orientation = 1, format, hasAlpha, depth, space } = await image.metadata();
  const { width, height } = autoOrient;
  if (width * height > LIMITS.imagePixels)
    throw new UserError(
      `an image has ${width} × ${height} pixels, over the limit of ${LIMITS.imagePixels / 1e6} million. Shrink it.`,
    );
  if (Math.max(width / height, height / width) > MAX_ASPECT)
    throw new UserError(`an image of ${width} × ${height} pixels is too thin for a model to read. Pad or crop it.`);
  const scale = Math.min(1, Math.sqrt(LIMITS.storedPixels / (width * height)));
  const plain = orientation === 1 && !hasAlpha && depth === 'uchar' && (space === 'srgb' || space === 'b-w');
  if ((format === 'png' || format === 'jpeg') && plain && scale === 1) {
    // Decoding finds a file that was cut short.
    await image.raw().toBuffer();
    return { format, width, height, data: bytes, shrunk: false };
  }
  const stored = format === 'png' || format === 'gif' ? 'png' : 'jpeg';
  const size = { width: Math.floor(width * scale), height: Math.floor(height * scale) };
  const flat = image.resize({ ...size, fit: 'fill' }).flatten({ background: 'white' });
  const data = await (stored === 'png' ? flat.png() : flat.jpeg({ quality: 92 })).toBuffer();
  return { format: stored, ...size, data, shrunk: scale < 1 };
}

/** Untrusted bytes as an upright, opaque PNG or JPEG of bounded size. One that is all that already keeps its bytes. */
export async function prepareImage(bytes: Uint8Array): Promise<PreparedImage> {
  if (bytes.length > LIMITS.imageBytes) throw new UserError(IMAGE_TOO_LARGE);
  if (!imageFormat(bytes))
    throw new UserError('an image is not a PNG, JPEG, WebP, GIF, TIFF or AVIF file. Convert it.');
  try {
    const image = await normalised(bytes);
    return { id: createHash('sha256').update(image.data).digest('hex'), ...image };
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(`an image cannot be read (${messageOf(error).split('\n')[0]?.trim()}). Save it again.`);
  }
}

export async function thumbnailUri({ data }: PreparedImage): Promise<string> {
  const small = (await open(data)).resize(THUMBNAIL_SIDE, THUMBNAIL_SIDE, { fit: 'inside', withoutEnlargement: true });
  return dataUri('jpeg', await small.jpeg().toBuffer());
}
