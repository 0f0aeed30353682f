import { MAX_PASSAGES, POSTING_BYTES, positionOf, tableBytes, tablesOf } from './segment';
import { hashTerm, termsOf } from './terms';

/** These bound the memory of a build, whatever the size of the corpus. */
const MAX_POSTINGS = 5_000_000;
const MAX_TERMS = 600_000;
const MAX_COUNT = 255;

function withRoom(array: Uint32Array, size: number): Uint32Array {
  if (size <= array.length) return array;
  const grown = new Uint32Array(Math.max(size, 2 * array.length));
  grown.set(array);
  return grown;
}

/** A label finds its passages by exact match. No word has a space, so the two never meet. */
export const labelTerm = (label: string) => ` ${label}`;

/** Collects passages until it is `full`, and then gives the bytes of their segment. */
export class SegmentBuilder {
  private readonly ids = new Map<string, number>();
  private readonly hashes: number[] = [];
  /** In the order of passages: a term's id × 256 + its count. */
  private postings: Uint32Array = new Uint32Array(1024);
  /** By term id: one past its latest posting. */
  private latest: Uint32Array = new Uint32Array(1024);
  private used = 0;
  private readonly rows: number[] = [];
  private readonly lengths: number[] = [];
  private readonly ends: number[] = [];

  get size(): number {
    return this.rows.length;
  }

  get full(): boolean {
    return this.size >= MAX_PASSAGES || this.used >= MAX_POSTINGS || this.hashes.length >= MAX_TERMS;
  }

  add(row: number, text: string, labels: readonly string[] = []): void {
    const terms = termsOf(text);
    this.rows.push(row);
    this.lengths.push(terms.length);
    terms.push(...labels.map(labelTerm));
    this.postings = withRoom(this.postings, this.used + terms.length);
    this.latest = withRoom(this.latest, this.hashes.length + terms.length);
    const { ids, postings, latest, used: first } = this;
    for (const term of terms) {
      let id = ids.get(term);
      if (id === undefined) {
        id = this.hashes.push(hashTerm(term)) - 1;
        // A substring would keep its whole passage alive; a joined copy does not.
        ids.set(term.length > 12 ? [...term].join('') : term, id);
      }
      const at = (latest[id] as number) - 1;
      if (at < first) {
        postings[this.used++] = id * 256 + 1;
        latest[id] = this.used;
      } else if (((postings[at] as number) & 255) < MAX_COUNT) (postings[at] as number)++;
    }
    this.ends.push(this.used);
  }

  finish(): Uint8Array {
    const { postings, used, size, hashes } = this;
    const postingsAt = tableBytes(size, hashes.length);
    const bytes = new Uint8Array(postingsAt + used * POSTING_BYTES);
    new Uint32Array(bytes.buffer, 0, 3).set([size, hashes.length, used]);
    const tables = tablesOf(bytes.buffer, size, hashes.length);
    tables.rows.set(this.rows);
    tables.lengths.set(this.lengths);
    tables.hashes.set(hashes);
    tables.hashes.sort();

    const { starts } = tables;
    const places = Uint32Array.from(hashes, (hash) => positionOf(tables.hashes, hash));
    const placeOf = (posting: number) => places[(postings[posting] as number) >>> 8] as number;
    for (let i = 0; i < used; i++) (starts[placeOf(i) + 1] as number)++;
    for (let i = 1; i < starts.length; i++) (starts[i] as number) += starts[i - 1] as number;

    const written = new Uint32Array(hashes.length);
    let i = 0;
    for (const [passage, end] of this.ends.entries()) {
      for (; i < end; i++) {
        const place = placeOf(i);
        const start = starts[place] as number;
        const base = postingsAt + start * POSTING_BYTES;
        const nth = (written[place] as number)++;
        bytes[base + 2 * nth] = passage & 255;
        bytes[base + 2 * nth + 1] = passage >>> 8;
        bytes[base + 2 * ((starts[place + 1] as number) - start) + nth] = (postings[i] as number) & 255;
      }
    }
    return bytes;
  }
}
