import type { Box } from '@sparring/core';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { clampBox, nearestBox, overlapOf, pixelBox } from './boxes';
import { cropOf, signatureOf, thumbnailOf } from './pictures';

const blank = (width: number, height: number) => sharp({ create: { width, height, channels: 4, background: 'red' } });

it.each<[Box, number, boolean]>([
  [[120, 120, 520, 520], 0.8223, true],
  [[150, 150, 550, 550], 0.6203, false],
  [[100, 100, 500, 380], 0.7, true],
  [[600, 600, 900, 900], 0, false],
])('the box %j overlaps a cached one by %d', (box, overlap, reused) => {
  const cached: Box = [100, 100, 500, 500];
  expect(overlapOf(box, cached)).toBeCloseTo(overlap, 4);
  expect(nearestBox(box, [{ box: cached }]) !== undefined).toBe(reused);
});

it('reuses the box that overlaps most', () => {
  const entries: { box: Box }[] = [{ box: [0, 0, 100, 80] }, { box: [0, 0, 100, 90] }];
  expect(nearestBox([0, 0, 100, 100], entries)).toEqual({ entry: entries[1], overlap: 0.9 });
});

it('clamps a box, and refuses an empty one', () => {
  expect(clampBox([-5, 0, 1200, 10])).toEqual([0, 0, 1000, 10]);
  for (const box of [
    [5, 5, 5, 9],
    [1000, 0, 1200, 10],
    [NaN, 0, 9, 9],
  ] as Box[])
    expect(() => clampBox(box)).toThrow('is empty');
});

it('crops by the scale of 0 to 1000, down to one pixel', async () => {
  expect(pixelBox([250, 100, 750, 900], 1920, 1080)).toEqual([480, 108, 1440, 972]);
  const image = { format: 'png', width: 1920, height: 1080, data: await blank(1920, 1080).png().toBuffer() } as const;
  expect(await cropOf(image, [250, 100, 750, 900])).toMatchObject({ width: 960, height: 864 });
  expect(await cropOf(image, [999.9, 999.9, 1000, 1000])).toMatchObject({ width: 1, height: 1 });
  expect(await thumbnailOf(image.data)).toMatchObject({ format: 'jpeg', width: 316, height: 178 });
});

it('signs a grey image as it signs the same in colour, and decodes no SVG', async () => {
  const grey = await blank(40, 40).removeAlpha().toColourspace('b-w').png().toBuffer();
  expect(await signatureOf(grey)).toEqual(await signatureOf(await sharp(grey).toColourspace('srgb').png().toBuffer()));
  await expect(thumbnailOf(Buffer.from('<svg width="9" height="9"/>'))).rejects.toThrow('not a PNG');
});
