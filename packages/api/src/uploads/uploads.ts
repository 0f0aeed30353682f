import { createWriteStream } from 'node:fs';
import { mkdir, readdir, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { UserError } from '@sparring/core';
import { newId } from '@sparring/db';

const DAY = 24 * 3_600_000;

/** Files that wait to be previewed and imported. An upload is one file, or a folder sent file by file. */
export class Uploads {
  constructor(
    readonly folder: string,
    private readonly maxBytes: number,
  ) {}

  async pathOf(id: string): Promise<string> {
    const path = join(this.folder, id);
    if (!/^[a-z0-9]{10}$/.test(id) || !(await stat(path).catch(() => null)))
      throw new UserError('That upload is gone. Upload the file again.');
    return path;
  }

  private tooLarge(): UserError {
    return new UserError(
      `The file is larger than the limit of ${Math.round(this.maxBytes / 2 ** 30)} GB. Split it, or compress it with gzip.`,
    );
  }

  async receive(
    body: AsyncIterable<Uint8Array>,
    options: { into?: string; path?: string; bytes?: number },
  ): Promise<string> {
    if ((options.bytes ?? 0) > this.maxBytes) throw this.tooLarge();
    const parts = options.path?.split('/') ?? [];
    if (parts.some((part) => /^\.{0,2}$|[\\\0]/.test(part) || Buffer.byteLength(part) > 255))
      throw new UserError('`path` must be a plain relative path, such as notes/a.md.');
    if (options.into && (parts.length === 0 || !(await stat(await this.pathOf(options.into))).isDirectory())) {
      throw new UserError('`into` adds to a folder: give `path` with it, as with the first file.');
    }
    if (!options.into) await this.removeAbandoned();
    const id = options.into ?? newId();
    const target = join(this.folder, id, ...parts);
    await mkdir(dirname(target), { recursive: true });
    const { maxBytes } = this;
    const tooLarge = () => this.tooLarge();
    async function* bounded() {
      let bytes = 0;
      for await (const chunk of body) {
        bytes += chunk.length;
        if (bytes > maxBytes) throw tooLarge();
        yield chunk;
      }
    }
    await pipeline(bounded, createWriteStream(target)).catch(async (error) => {
      await rm(target, { force: true });
      throw error;
    });
    return id;
  }

  async remove(path: string): Promise<void> {
    await rm(path, { recursive: true, force: true });
  }

  private async removeAbandoned(): Promise<void> {
    for (const name of await readdir(this.folder).catch(() => [])) {
      const info = await stat(join(this.folder, name)).catch(() => null);
      if (info && Date.now() - info.mtimeMs > DAY) await this.remove(join(this.folder, name));
    }
  }
}
