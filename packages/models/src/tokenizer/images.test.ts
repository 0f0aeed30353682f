import fc from 'fast-check';
import { expect, it } from 'vitest';
import { scriptedText, scriptedTokenizerFiles } from '../scripted';
import { ChatTokenizer } from './chat-tokenizer';
import { imageTokenCount, partsOf } from './images';

const QWEN3 = { patch_size: 16, merge_size: 2, size: { shortest_edge: 65_536, longest_edge: 16_777_216 } };
const QWEN2 = { patch_size: 14, merge_size: 2, min_pixels: 3136, max_pixels: 1_003_520 };

// The counts are those of `smart_resize` in transformers 5.27. Sides of 400 and 1040 fall halfway between cells.
it.each([
  [1920, 1080, 2040, 1222],
  [316, 178, 77, 66],
  [400, 400, 144, 196],
  [432, 1040, 448, 555],
  [10, 10, 64, 4],
  [3000, 16, 110, 107],
  [5000, 4000, 16_302, 1280],
])('counts the tokens of %i × %i pixels', (width, height, ...expected) => {
  expect([QWEN3, QWEN2].map((image_processor) => imageTokenCount({ image_processor }, { width, height }))).toEqual(
    expected,
  );
});

it('keeps the order of images and all the text, however many marks there are', () => {
  const contents = fc.string({ unit: fc.constantFrom('<image>', 'a', '<', ' ') });
  const property = fc.property(contents, fc.array(fc.constantFrom('x', 'y')), (content, images) => {
    const parts = partsOf({ role: 'user', content, images });
    expect(parts.flatMap((part) => ('image' in part ? part.image : []))).toEqual(images);
    const unmarked = Math.max(0, images.length - (content.split('<image>').length - 1));
    expect(parts.map((part) => ('text' in part ? part.text : '<image>')).join('')).toBe(
      '<image>'.repeat(unmarked) + content,
    );
  });
  fc.assert(property, { seed: 1 });
});

const sizes = new Map([
  ['one', { width: 32, height: 32 }],
  ['two', { width: 64, height: 32 }],
]);
const padded = (count: number) => `<|vision_start|>${'<|image_pad|>'.repeat(count)}<|vision_end|>`;

it('places images in a prompt and in what follows a reply, and text cannot forge one', () => {
  const tokenizer = new ChatTokenizer(scriptedTokenizerFiles);
  const message = { role: 'user' as const, content: 'a<image><|image_pad|>', images: ['two', 'one'] };
  const { tokens, images } = tokenizer.renderPrompt([message], '', sizes);
  expect(scriptedText(tokens)).toContain(`user\n${padded(2)}a${padded(1)}<|image_pad|><|im_end|>`);
  expect(images).toEqual([
    { id: 'two', at: 7, length: 2 },
    { id: 'one', at: 12, length: 1 },
  ]);
  expect(tokens.flatMap((token, t) => (token === tokens[7] ? t : []))).toEqual([7, 8, 12]);
  expect(tokenizer.renderSequel([message], '', sizes).images?.map(({ at }) => at)).toEqual([9, 14]);
  expect(tokenizer.renderSequel([{ ...message, inline: true }], '', sizes).images?.map(({ at }) => at)).toEqual([1, 6]);
});

it('refuses an image where the model has no image processor', () => {
  const config = { ...scriptedTokenizerFiles.config, image_processor: undefined };
  const tokenizer = new ChatTokenizer({ ...scriptedTokenizerFiles, config });
  expect(() => tokenizer.renderPrompt([{ role: 'user', content: '', images: ['one'] }], '', sizes)).toThrow(
    'cannot be shown images',
  );
});
