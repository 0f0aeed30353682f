import { randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import { pack } from 'tar-stream';
import { expect, it } from 'vitest';
import { adapterZip } from './weights';

const weights = randomBytes(2 ** 21);
const PEFT = { 'adapter_config.json': Buffer.from('{}'), 'adapter_model.safetensors': weights };

function tar(files: Record<string, Buffer>): Promise<Buffer> {
  const archive = pack();
  for (const [name, content] of Object.entries(files)) archive.entry({ name }, content);
  archive.finalize();
  return buffer(archive as AsyncIterable<Buffer>);
}

async function* chunked(bytes: Buffer, progress = { read: 0, closed: false }) {
  try {
    for (let size = 1; progress.read < bytes.length; progress.read += size, size = 16_384) {
      yield bytes.subarray(progress.read, progress.read + size);
    }
  } finally {
    progress.closed = true;
  }
}

it("keeps only PEFT's files, from a plain or a compressed archive with any folders", async () => {
  const nested = Object.fromEntries(Object.entries(PEFT).map(([name, content]) => [`../model/${name}`, content]));
  const archive = await tar({ 'optimizer.pt': weights, ...nested, checkpoint_complete: Buffer.of() });
  for (const bytes of [archive, gzipSync(archive)]) {
    const files = unzipSync(await buffer(adapterZip(chunked(bytes))));
    expect(Object.keys(files)).toEqual(Object.keys(PEFT));
    expect(weights.equals(files['adapter_model.safetensors']!)).toBe(true);
  }
});

it('fails on an archive that is cut short or holds no adapter', async () => {
  const archive = await tar(PEFT);
  for (const bytes of [archive, gzipSync(archive)]) {
    await expect(buffer(adapterZip(chunked(bytes.subarray(0, 2 ** 20))))).rejects.toThrow(/unexpected end/i);
  }
  await expect(adapterZip(chunked(await tar({ 'shard.pt': weights }))).next()).rejects.toThrow('a form of its own');
});

it('reads no faster than its reader, and lets go of the cluster when the reader leaves', async () => {
  const progress = { read: 0, closed: false };
  const chunks = adapterZip(chunked(await tar(PEFT), progress));
  for (let i = 0; i < 12; i++) await chunks.next();
  await sleep(200);
  await chunks.return(undefined);
  await expect.poll(() => progress.closed, { timeout: 30_000 }).toBe(true);
  expect(progress.read).toBeLessThan(2 ** 20);
});
