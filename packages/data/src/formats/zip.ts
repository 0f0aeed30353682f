import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl';
import { LIMITS } from '../limits';
import { decodeText } from '../text/decode';
import { isClutter, NotData, readMembers, TOO_MANY_FILES } from './members';
import { type Batches, type Reading, refusal } from './reading';
import { checkUnzipped, damaged, unzipped } from './unzip';

type ReadBytes = (bytes: AsyncIterable<Buffer>, reading: Reading) => Batches;

function listEntries(zip: ZipFile): Promise<Map<string, Entry>> {
  const entries = new Map<string, Entry>();
  return new Promise((resolve, reject) => {
    zip.on('error', reject).on('end', () => resolve(entries));
    zip.on('entry', (entry: Entry) => {
      // Names are only shown, never written to, and many tools store UTF-8 without saying so.
      const name = decodeText(entry.fileNameRaw).text.replaceAll('\\', '/').replace(/^\.\//, '').normalize('NFC');
      if (entries.has(name)) return reject(new Error(`it holds ${name} twice`));
      if (!name.endsWith('/')) entries.set(name, entry);
      zip.readEntry();
    });
    zip.readEntry();
  });
}

async function* entryBytes(zip: ZipFile, entry: Entry, reading: Reading): AsyncGenerator<Buffer> {
  if (entry.isEncrypted()) throw refusal(reading, 'it needs a password. Zip it again without one.');
  const stream = await promisify<Entry, NodeJS.ReadableStream>(zip.openReadStream.bind(zip))(entry);
  let checksum = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    checksum = crc32(chunk, checksum);
    if (reading.depth === 1)
      reading.pass.bytes += Math.floor((chunk.length * entry.compressedSize) / entry.uncompressedSize);
    yield chunk;
  }
  if (checksum !== entry.crc32) throw new Error('its checksum is wrong');
}

/** A zip of a folder reads like that folder. */
function withoutCommonFolder<File extends { name: string }>(files: File[]): File[] {
  const folder = /^[^/]+\//.exec(files[0]?.name ?? '')?.[0];
  if (!folder || !files.every(({ name }) => name.startsWith(folder))) return files;
  return files.map((file) => ({ ...file, name: file.name.slice(folder.length) }));
}

export async function* readZip(path: string, reading: Reading, readBytes: ReadBytes): Batches {
  const fail = (error: unknown) => Promise.reject(damaged(error, 'zip or workbook', reading));
  const open = promisify<string, Options, ZipFile>(yauzl.open);
  const zip = await open(path, { lazyEntries: true, autoClose: false, decodeStrings: false }).catch(fail);
  try {
    if (zip.entryCount > LIMITS.files) throw refusal(reading, TOO_MANY_FILES);
    const entries = await listEntries(zip).catch(fail);
    const declaredBytes = [...entries.values()].reduce((sum, entry) => sum + entry.uncompressedSize, 0);
    checkUnzipped(declaredBytes, zip.fileSize, reading);
    const bytesOf = (entry: Entry, owner: Reading) => unzipped(entryBytes(zip, entry, owner), 'zip or workbook', owner);

    if (entries.has('xl/workbook.xml')) {
      const { readWorkbook } = await import('./xlsx');
      return yield* readWorkbook((name) => {
        const entry = entries.get(name);
        return entry && bytesOf(entry, reading);
      }, reading);
    }
    if (entries.has('[Content_Types].xml') || entries.has('mimetype')) {
      const fix = 'Save it as .xlsx, CSV, PDF or text.';
      throw new NotData(reading, 'it is an office document or e-book in a format that cannot be read', fix);
    }
    reading.pass.formats.add('zip');
    const files = [...entries].filter(([name]) => !isClutter(name)).map(([name, entry]) => ({ name, entry }));
    yield* readMembers(
      withoutCommonFolder(files),
      reading,
      ({ entry }, member) => readBytes(bytesOf(entry, member), member),
      ({ name, entry }) => bytesOf(entry, { ...reading, file: `${reading.file}/${name}` }),
    );
  } finally {
    zip.close();
  }
}
