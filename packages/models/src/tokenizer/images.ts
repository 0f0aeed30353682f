import { type Message, UserError } from '@sparring/core';
import { z } from 'zod';
import type { TokenizerFiles } from './files';

export interface ImageSize {
  width: number;
  height: number;
}

/** Qwen's vision models. One pad stands for the image until its size is known. */
export const IMAGE_PAD = '<|image_pad|>';
export const IMAGE_TOKENS = ['<|vision_start|>', IMAGE_PAD, '<|vision_end|>'];
const MARK = '<image>';

/** A message's text and images in order. The last images take the marks, and any others go before the text. */
export function partsOf({ content, images = [] }: Message): ({ text: string } | { image: string })[] {
  const pieces = content.split(MARK);
  const marked = Math.min(images.length, pieces.length - 1);
  const texts = [...images.slice(marked).map(() => ''), ...pieces.slice(0, marked), pieces.slice(marked).join(MARK)];
  return texts.flatMap((text, i) => {
    const image = images[i];
    return [...(text ? [{ text }] : []), ...(image === undefined ? [] : [{ image }])];
  });
}

const pixels = z.int().positive().nullish();
const processorSchema = z.object({
  patch_size: z.int().positive(),
  merge_size: z.int().positive(),
  min_pixels: pixels,
  max_pixels: pixels,
  size: z.object({ shortest_edge: pixels, longest_edge: pixels }).nullish(),
});

/** Python's `round`, which takes a half to the even side. */
function roundToEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 === 1 ? rounded - 1 : rounded;
}

/** How many positions the server will give an image: it resizes to whole cells, within its bounds on the area. */
export function imageTokenCount(config: TokenizerFiles['config'], { width, height }: ImageSize): number {
  const { data: processor } = processorSchema.safeParse(config.image_processor);
  if (!processor) {
    throw new UserError(
      'This model cannot be shown images: its tokenizer comes with no preprocessor_config.json of Qwen2-VL, Qwen2.5-VL or Qwen3-VL. Use such a model, or data without images.',
    );
  }
  const cell = processor.patch_size * processor.merge_size;
  const least = processor.min_pixels ?? processor.size?.shortest_edge ?? 56 * 56;
  const most = processor.max_pixels ?? processor.size?.longest_edge ?? 28 * 28 * 1280;
  const cells = (along: (side: number) => number) => along(width) * along(height);
  const nearest = cells((side) => roundToEven(side / cell));
  if (nearest * cell ** 2 > most)
    return cells((side) => Math.max(1, Math.floor(side / Math.sqrt((width * height) / most) / cell)));
  if (nearest * cell ** 2 < least)
    return cells((side) => Math.ceil((side * Math.sqrt(least / (width * height))) / cell));
  return nearest;
}
