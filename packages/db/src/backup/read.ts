import type { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { messageOf, UserError } from '@sparring/core';
import { extract } from 'tar-stream';
import type { z } from 'zod';

export const damaged = (cause: string) =>
  new UserError(`This is not a whole Sparring backup (${cause}). Nothing was changed.`);

export interface Entry {
  name: string;
  bytes: AsyncIterable<Buffer>;
}

const MAX_JSON_BYTES = 2 ** 24;

/** An archive's entries in order, with a look at the next. Each must be read to its end before the next comes. */
export class ArchiveReader {
  current: Entry | undefined;
  private readonly entries;
  private readonly reading: Promise<void>;

  constructor(input: Readable, signal?: AbortSignal) {
    const archive = extract();
    this.entries = archive[Symbol.asyncIterator]();
    this.reading = pipeline(input, createGunzip(), archive as unknown as Writable, { signal });
    // Its failure also reaches whoever reads the entries.
    this.reading.catch(() => {});
  }

  async advance(): Promise<void> {
    try {
      const { done, value } = await this.entries.next();
      // The checksum of the whole comes after the last entry.
      if (done) await this.reading;
      this.current = done ? undefined : { name: value.header.name, bytes: explained(value) };
    } catch (error) {
      throw damaged(messageOf(error));
    }
  }

  /** The bytes of all the next entries whose names start with `prefix`. */
  async *parts(prefix: string): AsyncGenerator<Buffer> {
    for (; this.current?.name.startsWith(prefix); await this.advance()) yield* this.current.bytes;
  }

  async json<T>(name: string, schema: z.ZodType<T>): Promise<T> {
    if (this.current?.name !== name) throw damaged(`${name} is missing`);
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of this.current.bytes) {
      size += chunk.length;
      if (size <= MAX_JSON_BYTES) chunks.push(chunk);
    }
    await this.advance();
    try {
      return schema.parse(JSON.parse(Buffer.concat(chunks).toString()));
    } catch {
      throw damaged(`${name} cannot be read by this release`);
    }
  }
}

async function* explained(bytes: AsyncIterable<unknown>): AsyncGenerator<Buffer> {
  try {
    yield* bytes as AsyncIterable<Buffer>;
  } catch (error) {
    throw damaged(messageOf(error));
  }
}
