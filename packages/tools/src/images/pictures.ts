import { type Box, sum } from '@sparring/core';
import type { Sharp } from 'sharp';
import { pixelBox } from './boxes';

export interface Picture {
  format: 'png' | 'jpeg';
  width: number;
  height: number;
  data: Uint8Array;
}

const MAX_PIXELS = 100_000_000;
/** Just under 0.1 megapixels when square. */
const THUMBNAIL_SIDE = 316;
const CROP_SIDE = 1600;
/** PNG, JPEG, GIF and WebP. Bytes from the web never reach the decoders of SVG and the rarer formats. */
const RASTER = /^(89504e47|ffd8ff|47494638|52494646.{8}57454250)/;

async function decode(bytes: Uint8Array): Promise<Sharp> {
  if (!RASTER.test(Buffer.from(bytes.subarray(0, 12)).toString('hex')))
    throw new Error('The image is not a PNG, JPEG, GIF or WebP.');
  // Loaded on first use, so that a process that only searches text does without the native library.
  const { default: sharp } = await import('sharp');
  return sharp(bytes, { limitInputPixels: MAX_PIXELS, autoOrient: true }).flatten({ background: 'white' });
}

async function encode(image: Sharp, side: number, format: Picture['format']): Promise<Picture> {
  const { data, info } = await image
    .resize(side, side, { fit: 'inside', withoutEnlargement: true })
    .toFormat(format, format === 'jpeg' ? { quality: 90 } : {})
    .toBuffer({ resolveWithObject: true });
  return { format, width: info.width, height: info.height, data };
}

export async function cropOf({ data, format }: Picture, box: Box): Promise<Picture> {
  const image = await decode(data);
  const { width, height } = (await image.metadata()).autoOrient;
  const [left, top, right, bottom] = pixelBox(box, width, height);
  return encode(image.extract({ left, top, width: right - left, height: bottom - top }), CROP_SIDE, format);
}

export const thumbnailOf = async (bytes: Uint8Array) => encode(await decode(bytes), THUMBNAIL_SIDE, 'jpeg');

const SAMPLE = 32;
const GRID = 8;
const LEVELS = 4;
/** Keeps the noise of a nearly flat image from being blown up into a pattern. */
const FLAT = 0.05;

/** A channel's share in each of its two nearest levels, so that a slight tint moves the histogram only slightly. */
function levelsOf(value: number): [level: number, share: number][] {
  const at = (value / 255) * (LEVELS - 1);
  const low = Math.min(LEVELS - 2, Math.floor(at));
  return [
    [low, low + 1 - at],
    [low + 1, at - low],
  ];
}

/**
 * A perceptual signature, compared by cosine: the pattern of light and dark on an 8×8 grid, and a histogram of colours,
 * with equal weight. It survives scaling, compression and a loose crop. It does not recognise objects.
 */
export async function signatureOf(bytes: Uint8Array): Promise<number[]> {
  const pixels = await (await decode(bytes))
    .resize(SAMPLE, SAMPLE, { fit: 'fill' })
    .toColourspace('srgb')
    .raw()
    .toBuffer();
  const light = new Array<number>(GRID ** 2).fill(0);
  const colours = new Array<number>(LEVELS ** 3).fill(0);
  const cell = SAMPLE / GRID;
  for (let i = 0; i < SAMPLE ** 2; i++) {
    const [red = 0, green = 0, blue = 0] = pixels.subarray(3 * i, 3 * i + 3);
    const at = Math.floor(i / SAMPLE / cell) * GRID + Math.floor((i % SAMPLE) / cell);
    (light[at] as number) += (0.299 * red + 0.587 * green + 0.114 * blue) / 255 / cell ** 2;
    for (const [r, ofRed] of levelsOf(red))
      for (const [g, ofGreen] of levelsOf(green))
        for (const [b, ofBlue] of levelsOf(blue))
          (colours[(r * LEVELS + g) * LEVELS + b] as number) += ofRed * ofGreen * ofBlue;
  }
  const average = sum(light) / light.length;
  const pattern = light.map((value) => value - average);
  const contrast = Math.hypot(...pattern, FLAT);
  return [...pattern.map((value) => value / contrast), ...colours.map((count) => Math.sqrt(count) / SAMPLE)];
}
