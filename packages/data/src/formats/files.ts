import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { UserError } from '@sparring/core';
import { formatSize, LIMITS } from '../limits';
import { readBytes } from './bytes';
import { isClutter, readMembers, TOO_MANY_FILES } from './members';
import { type Batches, type Pass, type Reading, refusal } from './reading';

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check the path.',
  ENOTDIR: 'there is no such file or folder. Check the path.',
  EACCES: 'it may not be read. Check its permissions.',
  ELOOP: 'it is a link that leads back to itself. Remove the link.',
  ENAMETOOLONG: 'the path is too long. Check it.',
};

async function* fileBytes(path: string, pass: Pass): AsyncGenerator<Buffer> {
  for await (const chunk of createReadStream(path, { highWaterMark: 64 * 1024 })) {
    pass.options.signal?.throwIfAborted();
    pass.bytes += chunk.length;
    yield chunk;
  }
}

async function listFiles(root: string, reading: Reading): Promise<{ name: string; size: number }[]> {
  const files: { name: string; size: number }[] = [];
  const folders = [''];
  for (const folder of folders) {
    reading.pass.options.signal?.throwIfAborted();
    for (const entry of await readdir(join(root, folder), { withFileTypes: true })) {
      const name = folder + entry.name;
      if (isClutter(name)) continue;
      if (entry.isDirectory()) folders.push(`${name}/`);
      else {
        // Links to files are followed, as the Hub's cache is made of them. Links to folders could loop.
        const target = await stat(join(root, name));
        if (target.isFile()) files.push({ name, size: target.size });
        else reading.pass.warnings.add(`${reading.file}/${name}: skipped, as it is not a plain file.`, 'not a file');
      }
      if (files.length > LIMITS.files) throw refusal(reading, TOO_MANY_FILES);
    }
  }
  return files;
}

async function* readFileOrFolder(path: string, reading: Reading): Batches {
  const { pass } = reading;
  const info = await stat(path);
  if (!info.isFile() && !info.isDirectory()) throw refusal(reading, 'it is a pipe or device. Save it to a file first.');
  const files = info.isDirectory() ? await listFiles(path, reading) : undefined;
  pass.totalBytes = files ? files.reduce((sum, { size }) => sum + size, 0) : info.size;
  if (pass.totalBytes > LIMITS.fileBytes) {
    const sizes = `${formatSize(pass.totalBytes)}, over the limit of ${formatSize(LIMITS.fileBytes)}`;
    throw refusal(reading, `it is ${sizes}. Import it in parts.`);
  }
  if (!files) return yield* readBytes(fileBytes(path, pass), reading, path);

  pass.formats.add('folder');
  yield* readMembers(
    files,
    reading,
    async function* ({ name, size }, member) {
      const before = pass.bytes;
      yield* readBytes(fileBytes(join(path, name), pass), member, join(path, name));
      pass.bytes = Math.max(pass.bytes, before + size);
    },
    ({ name }) => fileBytes(join(path, name), pass),
  );
}

export async function* readPath(path: string, file: string, pass: Pass): Batches {
  try {
    for await (const batch of readFileOrFolder(path, { pass, file, depth: 0 })) {
      pass.options.signal?.throwIfAborted();
      yield batch;
    }
  } catch (error) {
    const { code = '', path: failed } = error as NodeJS.ErrnoException;
    const problem = FILE_PROBLEMS[code];
    if (!problem || !failed?.startsWith(path)) throw error;
    throw new UserError(`${file}${failed.slice(path.length)}: ${problem}`);
  }
}
