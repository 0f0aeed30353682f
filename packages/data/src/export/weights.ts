import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { messageOf, UserError } from '@sparring/core';
import { extract } from 'tar-stream';
import { type ArchiveEntry, zipArchive } from './archive';

const CONFIG = 'adapter_config.json';
const WEIGHTS = ['adapter_model.safetensors', 'adapter_model.bin'];

/** Some clusters compress their archives, and say nothing of it. */
async function* decompressed(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const chunks = bytes[Symbol.asyncIterator]();
  let head = Buffer.of();
  while (head.length < 2) {
    const { done, value } = await chunks.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* whole() {
    yield head;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  yield* head[0] === 0x1f && head[1] === 0x8b ? pipeline(Readable.from(whole()), createGunzip(), () => {}) : whole();
}

interface Folder {
  wants(name: string): boolean;
  /** What the folder lacks if it holds only these files. */
  lacks(found: string[]): string | undefined;
}

const ADAPTER: Folder = {
  wants: (name) => [CONFIG, ...WEIGHTS].includes(name),
  lacks: (found) => (found.includes(CONFIG) && found.length > 1 ? undefined : `${CONFIG} and ${WEIGHTS[0]}`),
};

const MODEL: Folder = {
  wants: (name) => /^\w[\w.-]*\.(?:json|safetensors|jinja|model|txt)$/.test(name),
  lacks: (found) =>
    found.includes('config.json') && found.some((name) => /^model.*\.safetensors$/.test(name))
      ? undefined
      : 'config.json and model.safetensors',
};

async function* filesOf(archive: AsyncIterable<Uint8Array>, { wants, lacks }: Folder): AsyncGenerator<ArchiveEntry> {
  const found = new Set<string>();
  const entries = extract();
  // A failure of either stream also ends the loop below.
  pipeline(Readable.from(decompressed(archive), { objectMode: false }), entries, () => {});
  try {
    for await (const entry of entries) {
      const name = entry.header.name.split('/').at(-1) ?? '';
      if (entry.header.type === 'file' && wants(name) && !found.has(name)) {
        found.add(name);
        yield { name, input: entry as AsyncIterable<Uint8Array> };
      } else entry.resume();
    }
  } catch (error) {
    throw new UserError(`The cluster's archive of this checkpoint could not be read: ${messageOf(error)}`);
  }
  const missing = lacks([...found]);
  if (missing) throw new UserError(`The cluster keeps this checkpoint in a form of its own, without ${missing}.`);
}

/** Repacks a cluster's tar archive of a checkpoint as a zip of only the files that PEFT loads. */
export function adapterZip(archive: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  return zipArchive(filesOf(archive, ADAPTER));
}

/** Likewise, as a zip of the folder that transformers loads. */
export function modelZip(archive: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  return zipArchive(filesOf(archive, MODEL));
}
