import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatSize, LIMITS } from '../limits';
import { wideEncoding } from '../text/decode';
import { NotData } from './members';
import { type Batches, peek, type Reading, refusal } from './reading';
import { readText } from './text';
import { gunzip } from './unzip';

const UNPACK = 'Unpack it, or use gzip or zip.';
const CONVERT = 'Save the data as JSONL, CSV or Parquet.';

/** By their first bytes in hexadecimal. */
const UNSUPPORTED: [RegExp, string, string][] = [
  [/^d0cf11e0/, 'an old or password-protected Office file', 'Save it as .xlsx without a password, or as CSV.'],
  [/^28b52ffd/, 'a Zstandard archive', UNPACK],
  [/^425a683.314159/, 'a bzip2 archive', UNPACK],
  [/^fd377a585a/, 'an xz archive', UNPACK],
  [/^(377abcaf|526172211a)/, 'a 7z or RAR archive', UNPACK],
  [/^.{514}7573746172(00|20200)/, 'a tar archive', 'Unpack it and import the folder, or use zip.'],
  [/^(4152524f5731|ffffffff)/, 'an Arrow file', 'Save it with to_parquet() or to_json().'],
  [/^53514c69746520666f726d6174203300/, 'an SQLite database', CONVERT],
  [/^800[2-5]/, 'a Python pickle', CONVERT],
  [/^(89504e47|ffd8ff|474946383[79]61)/, 'an image', 'Zip it with a table that names it in a column "image".'],
];

function looksBinary(head: Buffer): boolean {
  const start = head.subarray(0, 4096);
  const controls = start.filter((byte) => byte < 9 || (byte > 13 && byte < 27)).length;
  return controls > 4 && controls > start.length / 25 && !wideEncoding(head);
}

/** Zip and Parquet are read from their end, so one that comes out of an archive goes to disk first. */
async function* fromDisk(bytes: AsyncIterable<Buffer>, path: string | undefined, read: (path: string) => Batches) {
  if (path) return yield* read(path);
  const folder = await mkdtemp(join(tmpdir(), 'sparring-import-'));
  try {
    await writeFile(join(folder, 'file'), bytes);
    yield* read(join(folder, 'file'));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function whole(bytes: AsyncIterable<Buffer>, reading: Reading): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of bytes) {
    size += chunk.length;
    if (size > LIMITS.inMemoryBytes) {
      throw refusal(reading, `this PDF is over the limit of ${formatSize(LIMITS.inMemoryBytes)}. Split it.`);
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Reads one file in the format that its first bytes show. `path` is given if these bytes lie on disk as they are. */
export async function* readBytes(bytes: AsyncIterable<Buffer>, reading: Reading, path?: string): Batches {
  const { head, all, close } = await peek(bytes, 4096, Buffer.concat);
  const start = head.toString('hex', 0, 300);
  const inner = { ...reading, depth: reading.depth + 1 };
  try {
    if (/^(1f8b|504b0[35]0[46])/.test(start) && inner.depth > LIMITS.archiveDepth) {
      throw refusal(
        reading,
        `its archives are nested deeper than the limit of ${LIMITS.archiveDepth}. Unpack it first.`,
      );
    }
    if (start.startsWith('1f8b')) {
      reading.pass.formats.add('gzip');
      yield* readBytes(gunzip(all, reading), inner);
    } else if (/^504b0[35]0[46]/.test(start)) {
      const { readZip } = await import('./zip');
      yield* fromDisk(all, path, (file) => readZip(file, inner, readBytes));
    } else if (/^50415231(15|$)/.test(start) || (start.startsWith('50415231') && looksBinary(head))) {
      const { readParquet } = await import('./parquet');
      yield* fromDisk(all, path, (file) => readParquet(file, inner));
    } else if (/^\s*%PDF-\d/.test(head.toString('latin1', 0, 64))) {
      const { readPdf } = await import('./pdf');
      yield* readPdf(() => whole(all, reading), reading);
    } else {
      const [, what, fix] = UNSUPPORTED.find(([signature]) => signature.test(start)) ?? [];
      if (what && fix) throw new NotData(reading, `it is ${what}, which cannot be read`, fix);
      if (looksBinary(head)) throw new NotData(reading, 'it is binary data in an unknown format', CONVERT);
      yield* readText(all, reading);
    }
  } finally {
    await close();
  }
}
