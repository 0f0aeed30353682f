import { sum } from '@sparring/core';
import { Best, type Match } from './best';
import { MAX_PASSAGES, type PostingRange, positionOf, Segment } from './segment';
import { labelTerm } from './segment-builder';
import { hashTerm, termsOf } from './terms';

/** Lucene's defaults. */
export const K1 = 1.2;
export const B = 0.75;
const MAX_QUERY_TERMS = 1024;
/** About the steps of a binary search. With more candidates than postings / this, a scan is cheaper. */
const LOOKUP_COST = 12;

interface Term {
  /** Its idf times its count in the query, which is more than it can add to any score. */
  weight: number;
  range: PostingRange;
}

const scores = new Float64Array(MAX_PASSAGES);
const candidates = new Uint16Array(MAX_PASSAGES);

/** Drops the candidates that score no more than `needed`, and returns how many are left. */
function prune(size: number, needed: number): number {
  let kept = 0;
  for (let i = 0; i < size; i++) {
    const passage = candidates[i] as number;
    if ((scores[passage] as number) > needed) candidates[kept++] = passage;
    else scores[passage] = 0;
  }
  return kept;
}

/**
 * MaxScore (Turtle and Flood 1995), rarest term first. Once the remaining terms together cannot lift a passage into
 * the best, they only add to those that are already candidates. The result is that of scoring every passage.
 */
function searchSegment(segment: Segment, norms: Float32Array, terms: readonly Term[], best: Best): void {
  let size = 0;
  let remaining = sum(terms.map(({ weight }) => weight));
  for (const { weight, range } of terms) {
    const open = remaining >= best.floor || best.floor === 0;
    if (!open) size = prune(size, best.floor - remaining);
    if (!open && size === 0) break;
    remaining -= weight;
    const { passages, counts } = segment.postings(range);
    const scan = open || size * LOOKUP_COST > range.count;
    for (let i = 0, end = scan ? range.count : size; i < end; i++) {
      const at = scan ? i : positionOf(passages, candidates[i] as number);
      if (at < 0) continue;
      const passage = passages[at] as number;
      const score = scores[passage] as number;
      if (score === 0) {
        if (!open) continue;
        candidates[size++] = passage;
      }
      const count = counts[at] as number;
      scores[passage] = score + (weight * count) / (count + (norms[passage] as number));
    }
  }
  // In the order of rows, so that ties go to the earlier one.
  for (const passage of candidates.subarray(0, prune(size, best.floor)).sort()) {
    const score = scores[passage] as number;
    if (score > best.floor) best.offer({ row: segment.tables.rows[passage] as number, score });
    scores[passage] = 0;
  }
}

/** BM25 in Lucene's form, with the statistics of all segments together. */
export class Bm25Index {
  readonly size: number;
  private readonly segments: Segment[];
  private readonly norms: Float32Array[];

  constructor(paths: readonly string[]) {
    this.segments = paths.map((path) => new Segment(path));
    const lengths = this.segments.map(({ tables }) => tables.lengths);
    this.size = sum(lengths.map(({ length }) => length));
    const average = sum(lengths.map((own) => own.reduce((total, length) => total + length, 0))) / this.size || 1;
    this.norms = lengths.map((own) => new Float32Array(own).map((length) => K1 * (1 - B + (B * length) / average)));
  }

  /** Only passages that share a word with the query. */
  search(query: string, topK: number): Match[] {
    const repeats = new Map<string, number>();
    for (const term of termsOf(query).slice(0, MAX_QUERY_TERMS)) repeats.set(term, (repeats.get(term) ?? 0) + 1);
    const terms = [...repeats]
      .map(([term, times]) => {
        const hash = hashTerm(term);
        const ranges = this.segments.map((segment) => segment.find(hash));
        const found = sum(ranges.map((range) => range?.count ?? 0));
        return { ranges, weight: times * Math.log(1 + (this.size - found + 0.5) / (found + 0.5)) };
      })
      .sort((a, b) => b.weight - a.weight);
    const best = new Best(topK, 0);
    try {
      for (const [i, segment] of this.segments.entries()) {
        const present = terms.flatMap(({ weight, ranges: { [i]: range } }) => (range ? { weight, range } : []));
        searchSegment(segment, this.norms[i] as Float32Array, present, best);
      }
    } catch (error) {
      scores.fill(0);
      throw error;
    }
    return best.items;
  }

  /** The rows that were added with this label, in order. */
  labelled(label: string): number[] {
    const hash = hashTerm(labelTerm(label));
    return this.segments.flatMap((segment) => {
      const range = segment.find(hash);
      return range ? Array.from(segment.postings(range).passages, (at) => segment.tables.rows[at] as number) : [];
    });
  }

  close(): void {
    for (const segment of this.segments) segment.close();
  }
}
