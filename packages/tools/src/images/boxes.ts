import { type Box, UserError } from '@sparring/core';

const SCALE = 1000;
/** A cached search stands in for a box that overlaps its own at least this much. */
export const MIN_OVERLAP = 0.7;

export function clampBox(box: Box): Box {
  const clamped = box.map((edge) => Math.min(SCALE, Math.max(0, edge))) as Box;
  const [left, top, right, bottom] = clamped;
  if (right > left && bottom > top) return clamped;
  throw new UserError(`The box [${box.join(', ')}] is empty. Give left, top, right and bottom, from 0 to ${SCALE}.`);
}

const area = ([left, top, right, bottom]: Box) => Math.max(0, right - left) * Math.max(0, bottom - top);

/** Intersection over union. */
export function overlapOf(a: Box, b: Box): number {
  const shared = area([Math.max(a[0], b[0]), Math.max(a[1], b[1]), Math.min(a[2], b[2]), Math.min(a[3], b[3])]);
  return shared / (area(a) + area(b) - shared);
}

/** The entry whose box overlaps most, if that is enough. */
export function nearestBox<Entry extends { box: Box }>(box: Box, entries: readonly Entry[]) {
  return entries
    .map((entry) => ({ entry, overlap: overlapOf(box, entry.box) }))
    .filter(({ overlap }) => overlap >= MIN_OVERLAP)
    .sort((a, b) => b.overlap - a.overlap)[0];
}

/** Rounded outwards, so that it holds at least one pixel. */
export function pixelBox([left, top, right, bottom]: Box, width: number, height: number): Box {
  return [
    Math.floor((left * width) / SCALE),
    Math.floor((top * height) / SCALE),
    Math.ceil((right * width) / SCALE),
    Math.ceil((bottom * height) / SCALE),
  ];
}
