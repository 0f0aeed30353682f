import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import { type Coding, codingOf, decodeColumn, encodeColumn } from './columns';

/** The first byte of a blob. Every format that was ever released must stay readable. */
const BROTLI_JSON = 1;
/**
 * JSON in which each long list of numbers is a string that points into bytes:
 * format, size of the next part (4 bytes), brotli(size of the JSON (4 bytes), JSON, columns), float32 columns.
 */
const COLUMNS = 2;

const SHORTEST_COLUMN = 16;
/** Begins a pointer. A string that begins with it gets another. */
const MARK = '\0';

function sized(first: Uint8Array, rest: readonly Uint8Array[]): Buffer {
  const size = Buffer.alloc(4);
  size.writeUInt32LE(first.length);
  return Buffer.concat([size, first, ...rest]);
}

function parts(bytes: Buffer): [Buffer, Buffer] {
  const end = 4 + bytes.readUInt32LE();
  return [bytes.subarray(4, end), bytes.subarray(end)];
}

/** Any JSON value. Unlike Postgres text it holds any string, and a prompt that siblings share costs its size once. */
export function pack(value: unknown): Uint8Array<ArrayBuffer> {
  // Log-probs are noise to a compressor, so they stay outside it.
  const [squeezed, plain] = [
    { chunks: [] as Uint8Array[], size: 0 },
    { chunks: [] as Uint8Array[], size: 0 },
  ];
  const pointers = new Map<unknown, string>();
  const pointTo = (list: unknown[]) => {
    const coding = codingOf(list);
    if (!coding) return list;
    const section = coding === 'float32' ? plain : squeezed;
    const bytes = encodeColumn(list as number[], coding);
    const pointer = `${MARK}${coding} ${section.size} ${bytes.length}`;
    section.chunks.push(bytes);
    section.size += bytes.length;
    pointers.set(list, pointer);
    return pointer;
  };
  const json = JSON.stringify(value ?? null, (_, item) => {
    if (typeof item === 'string') return item.startsWith(MARK) ? MARK + item : item;
    return Array.isArray(item) && item.length >= SHORTEST_COLUMN ? (pointers.get(item) ?? pointTo(item)) : item;
  });
  const body = sized(Buffer.from(json), squeezed.chunks);
  const params = { [constants.BROTLI_PARAM_QUALITY]: 4, [constants.BROTLI_PARAM_SIZE_HINT]: body.length };
  return Buffer.concat([Buffer.of(COLUMNS), sized(brotliCompressSync(body, { params }), plain.chunks)]);
}

export function unpack<T>(blob: Uint8Array): T {
  const rest = Buffer.from(blob.buffer, blob.byteOffset + 1, blob.length - 1);
  if (blob[0] === BROTLI_JSON) return JSON.parse(brotliDecompressSync(rest).toString());
  if (blob[0] !== COLUMNS) throw new Error(`Stored format ${blob[0]} is from a newer Sparring. Upgrade to read it.`);
  const [compressed, plain] = parts(rest);
  const [json, squeezed] = parts(brotliDecompressSync(compressed));
  return JSON.parse(json.toString(), (_, item) => {
    if (typeof item !== 'string' || !item.startsWith(MARK)) return item;
    if (item.startsWith(MARK, 1)) return item.slice(1);
    const [coding, start, size] = item.slice(1).split(' ');
    const bytes = (coding === 'float32' ? plain : squeezed).subarray(Number(start), Number(start) + Number(size));
    return decodeColumn(bytes, coding as Coding);
  });
}

/** Postgres text holds neither NUL nor half a surrogate pair, and models produce both. */
export function storableText(text: string, maxLength = Infinity): string {
  return text
    .slice(0, maxLength)
    .replaceAll('\0', '\uFFFD')
    .replace(/\p{Surrogate}/gu, '\uFFFD');
}
