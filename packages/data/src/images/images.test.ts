import { createHash } from 'node:crypto';
import { join } from 'node:path';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { dataUri, LIMITS, type PreparedImage, prepareImage, previewDataset } from '../index';
import { fileOf, folderOf, jsonl, read, readAt, zipOf } from '../testing/files';
import { fileFinder } from './beside';

const canvas = (background: string, width = 40, height = 20, channels: 3 | 4 = 3) =>
  sharp({ create: { width, height, channels, background } });
const [RED, BLUE] = await Promise.all([canvas('red').png().toBuffer(), canvas('blue').jpeg().toBuffer()]);
const [red, blue] = [RED, BLUE].map((bytes) => createHash('sha256').update(bytes).digest('hex'));
const task = (image: unknown) => ({ question: 'What colour?', answer: 'red', image });
const ROW = { question: 'What colour?', answers: ['red'], images: [red] };
const csv = (...names: string[]) =>
  ['question,answer,image', ...names.map((name) => `What colour?,red,${name}`)].join('\n');

const huggingFace = parquetWriteBuffer({
  columnData: [
    { name: 'question', data: ['What colour?'] },
    { name: 'answer', data: [Buffer.from('red')] },
    { name: 'image', data: [{ bytes: RED, path: 'elsewhere.png' }] },
  ],
  schema: [
    { name: 'root', num_children: 3 },
    { name: 'question', type: 'BYTE_ARRAY', converted_type: 'UTF8', repetition_type: 'OPTIONAL' },
    { name: 'answer', type: 'BYTE_ARRAY', repetition_type: 'OPTIONAL' },
    { name: 'image', num_children: 2, repetition_type: 'OPTIONAL' },
    { name: 'bytes', type: 'BYTE_ARRAY', repetition_type: 'OPTIONAL' },
    { name: 'path', type: 'BYTE_ARRAY', converted_type: 'UTF8', repetition_type: 'OPTIONAL' },
  ],
});

describe('reading images', () => {
  test.each<[string, string | Uint8Array]>([
    ['a data URI', jsonl([task(dataUri('png', RED))])],
    ['base64 in lines', jsonl([task(RED.toString('base64').replace(/.{76}/g, '$&\n'))])],
    ['a list', JSON.stringify([task([{ bytes: RED.toString('base64'), path: null }])])],
    ['a cell', csv(RED.toString('base64'))],
    ["Hugging Face's Parquet", new Uint8Array(huggingFace)],
    ['a zip', zipOf({ 'set/data.csv': csv('pictures\\a.png'), 'set/pictures/a.png': RED })],
    ['a zip, by the name alone', zipOf({ 'data.csv': csv('A.PNG'), 'train/a.png': RED, 'test/b.jpg': BLUE })],
    ['a zip, beside the table first', zipOf({ 'x/data.csv': csv('a.png'), 'x/a.png': RED, 'a.png': BLUE })],
  ])('takes them from %s', async (_, content) => {
    const stored: PreparedImage[] = [];
    const { rows, warnings } = await read(content, { onImage: (image) => stored.push(image) });
    expect([rows, warnings]).toEqual([[ROW], []]);
    expect(stored).toMatchObject([{ id: red, format: 'png', width: 40, height: 20 }]);
  });

  test('reads numbered columns, a corpus in a folder, and rows without an image', async () => {
    const numbered = [{ question: 'q', answer: 'a', image_1: dataUri('png', RED), image_2: dataUri('jpeg', BLUE) }];
    const { rows } = await read(jsonl([...numbered, { question: 'r', answer: 'b', image_1: null }]));
    expect(rows).toEqual([
      { question: 'q', answers: ['a'], images: [red, blue] },
      { question: 'r', answers: ['b'] },
    ]);
    const folder = folderOf({ 'metadata.jsonl': jsonl([{ file_name: 'b.jpg', caption: 'Sky' }]), 'b.jpg': BLUE });
    expect((await readAt(folder)).rows).toEqual([{ title: '', text: 'Sky', images: [blue] }]);
  });

  test('puts the images of a chat where its parts or marks are', async () => {
    const reply = { role: 'assistant', content: 'Red.' };
    const part = { type: 'image_url', image_url: { url: dataUri('png', RED) } };
    const asked = { role: 'user', content: [part, { type: 'text', text: 'This?' }] };
    const marked = [
      { role: 'user', content: [{ type: 'image' }, 'This?'] },
      reply,
      { role: 'user', content: '<image>' },
      reply,
    ];
    const chats = [{ messages: [asked, reply] }, { messages: marked, images: ['a.png', 'b.jpg'] }];
    const first = { role: 'user', content: '<image>\n\nThis?', images: [red] };
    expect((await read(zipOf({ 'chats.jsonl': jsonl(chats), 'a.png': RED, 'b.jpg': BLUE }))).rows).toEqual([
      { messages: [first, reply] },
      { messages: [first, reply, { role: 'user', content: '<image>', images: [blue] }, reply] },
    ]);
    expect((await read(jsonl([{ prompt: [asked], answer: 'red' }]))).rows).toEqual([
      { ...ROW, question: first.content },
    ]);
  });

  test('previews thumbnails, and keeps base64 out of the raw rows', async () => {
    const preview = await previewDataset(
      fileOf(jsonl([task(dataUri('png', RED)), task(dataUri('png', RED.subarray(0, 60)))])),
    );
    expect(preview).toMatchObject({ rows: [ROW], error: expect.stringMatching(/line 2: an image cannot be read/) });
    expect(preview.thumbnails).toEqual({ [red as string]: expect.stringMatching(/^data:image\/jpeg;base64,/) });
    expect(preview.raw[0]).toEqual(task(expect.stringMatching(/^.{40}…$/)));
  });
});

describe('what lies outside the upload', () => {
  const folder = folderOf({ 'outside.png': RED, 'set/data.csv': csv('../outside.png'), 'set/other.jpg': BLUE });

  test.each(['https://images.invalid/a.png', join(folder, 'outside.png')])(
    'is left out with a warning: %s',
    async (name) => {
      const { rows, warnings } = await read(csv(name));
      expect(rows).toEqual([{ question: 'What colour?', answers: ['red'] }]);
      expect(warnings).toEqual([expect.stringContaining('the images in "image" were left out')]);
      await expect(read(csv(name), { mapping: { images: ['image'] } })).rejects.toThrow(
        /line 2: the image .* (is an address|is not in the upload)/,
      );
    },
  );

  test('is not found from a folder', async () => {
    await expect(readAt(join(folder, 'set'))).rejects.toThrow('"../outside.png" is not in the upload');
  });

  test('a name that fits two files finds neither', () => {
    const find = fileFinder([{ name: 'x/a.png' }, { name: 'y/a.png' }]);
    expect([find('a.png', 't.csv'), find('/home/me/y/a.png', 't.csv')]).toEqual([undefined, { name: 'y/a.png' }]);
    const names = fc.array(fc.constantFrom('..', '.', '', 'x', 'y', 'a.png', 'z')).map((parts) => parts.join('/'));
    fc.assert(
      fc.property(names, (name) => !find(name, 't.csv') || /[xy].*a\.png/.test(name)),
      { seed: 1 },
    );
  });
});

describe('preparing an image', () => {
  test('turns it upright, lays it on white, converts it and bounds it', async () => {
    const turned = await prepareImage(await canvas('red').withMetadata({ orientation: 6 }).jpeg().toBuffer());
    expect(await sharp(turned.data).metadata()).toMatchObject({ width: 20, height: 40 });
    expect(turned).toMatchObject({ width: 20, height: 40, shrunk: false });
    const clear = await prepareImage(await canvas('#0000', 2, 1, 4).png().toBuffer());
    expect([...(await sharp(clear.data).raw().toBuffer())]).toEqual([255, 255, 255, 255, 255, 255]);
    expect((await prepareImage(await canvas('red').webp().toBuffer())).format).toBe('jpeg');
    const large = await prepareImage(await canvas('red', 3840, 2160).jpeg().toBuffer());
    expect(large).toMatchObject({ width: 1920, height: 1080, shrunk: true });
  });

  test('refuses drawings, slivers and what is too large', async () => {
    const declared = Buffer.from(BLUE);
    const frame = declared.indexOf(Buffer.from('ffc0', 'hex'));
    declared.writeUInt32BE(0x4000_4000, frame + 5);
    for (const [bytes, complaint] of [
      [Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'), 'is not a PNG'],
      [await canvas('red', 402, 2).png().toBuffer(), 'too thin'],
      [declared, '16384 × 16384 pixels'],
      [Buffer.alloc(LIMITS.imageBytes + 1), 'over the limit of 32 MB'],
    ] as const)
      await expect(prepareImage(bytes)).rejects.toThrow(complaint);
  });
});
