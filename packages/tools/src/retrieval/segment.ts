import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

/*
 * A segment indexes a run of passages, in one little-endian file:
 *
 *   u32 × 4             passages, terms, postings, 0
 *   f64 × terms         term hashes, ascending
 *   u32 × (terms + 1)   where each term's postings start
 *   u32 × passages      row numbers
 *   u32 × passages      lengths
 *   for each term       u16 × n passage numbers, ascending, then u8 × n counts
 */
export const MAX_PASSAGES = 2 ** 16;
export const POSTING_BYTES = 3;
const HEADER_BYTES = 16;

export const tableBytes = (passages: number, terms: number) => HEADER_BYTES + 12 * terms + 4 + 8 * passages;

export function tablesOf(buffer: ArrayBuffer, passages: number, terms: number) {
  const words = new Uint32Array(buffer, HEADER_BYTES + 8 * terms, terms + 1 + 2 * passages);
  return {
    hashes: new Float64Array(buffer, HEADER_BYTES, terms),
    starts: words.subarray(0, terms + 1),
    rows: words.subarray(terms + 1, terms + 1 + passages),
    lengths: words.subarray(terms + 1 + passages),
  };
}

/** Where `value` is in an ascending array, or -1. */
export function positionOf(sorted: Float64Array | Uint16Array, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] as number) < value) low = middle + 1;
    else high = middle;
  }
  return sorted[low] === value ? low : -1;
}

export interface PostingRange {
  start: number;
  count: number;
}

// Searches are synchronous, so all of them can share one buffer.
const scratch = new Uint8Array(MAX_PASSAGES * POSTING_BYTES);

/** Its tables are in memory. Its postings stay in the file, and so in the system's page cache. */
export class Segment {
  readonly tables: ReturnType<typeof tablesOf>;
  private readonly postingsAt: number;
  private file: number;

  constructor(path: string) {
    this.file = openSync(path, 'r');
    const header = new Uint32Array(4);
    readSync(this.file, header, 0, HEADER_BYTES, 0);
    const [passages = 0, terms = 0, postings = 0] = header;
    this.postingsAt = tableBytes(passages, terms);
    if (fstatSync(this.file).size !== this.postingsAt + postings * POSTING_BYTES) {
      this.close();
      throw new Error(`The index file ${path} is damaged. Delete it, and it will be fetched again.`);
    }
    const bytes = new Uint8Array(this.postingsAt);
    readSync(this.file, bytes, 0, bytes.length, 0);
    this.tables = tablesOf(bytes.buffer, passages, terms);
  }

  find(hash: number): PostingRange | undefined {
    const { hashes, starts } = this.tables;
    const at = positionOf(hashes, hash);
    if (at < 0) return undefined;
    const start = starts[at] as number;
    return { start, count: (starts[at + 1] as number) - start };
  }

  /** Valid until the next call, on any segment. */
  postings({ start, count }: PostingRange): { passages: Uint16Array; counts: Uint8Array } {
    readSync(this.file, scratch, 0, count * POSTING_BYTES, this.postingsAt + start * POSTING_BYTES);
    return { passages: new Uint16Array(scratch.buffer, 0, count), counts: scratch.subarray(2 * count, 3 * count) };
  }

  close(): void {
    if (this.file >= 0) closeSync(this.file);
    // The system reuses descriptors, so a late read must fail rather than read another file.
    this.file = -1;
  }
}
