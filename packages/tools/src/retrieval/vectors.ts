import { Best, type Match } from './best';

/*
 * A block of vectors, little-endian:
 *
 *   u32 × 2              count, dimensions
 *   u32 × count          row numbers
 *   u32 × count          which vector of its row each is
 *   f32 × count × dim.   the vectors, at length 1
 */
export interface RowVector {
  row: number;
  nth: number;
  vector: readonly number[];
}

export interface VectorMatch extends Match {
  nth: number;
}

function unit(vector: readonly number[]): number[] {
  const length = Math.sqrt(vector.reduce((total, value) => total + value * value, 0)) || 1;
  return vector.map((value) => value / length);
}

function blockOf(buffer: ArrayBuffer) {
  const [count = 0, dimensions = 0] = new Uint32Array(buffer, 0, 2);
  return {
    dimensions,
    rows: new Uint32Array(buffer, 8, count),
    nths: new Uint32Array(buffer, 8 + 4 * count, count),
    values: new Float32Array(buffer, 8 + 8 * count, count * dimensions),
  };
}

function checkDimensions(expected: number, vector: readonly number[]): void {
  if (vector.length !== expected)
    throw new Error(
      `An embedding has ${vector.length} dimensions, and the index ${expected}. If the endpoint's model has changed, delete the index on the corpus's page.`,
    );
}

export function packVectors(entries: readonly RowVector[]): Uint8Array {
  const dimensions = entries[0]?.vector.length ?? 0;
  const buffer = new ArrayBuffer(8 + entries.length * (8 + 4 * dimensions));
  new Uint32Array(buffer, 0, 2).set([entries.length, dimensions]);
  const { rows, nths, values } = blockOf(buffer);
  for (const [i, { row, nth, vector }] of entries.entries()) {
    checkDimensions(dimensions, vector);
    rows[i] = row;
    nths[i] = nth;
    values.set(unit(vector), i * dimensions);
  }
  return new Uint8Array(buffer);
}

/** Exact search by cosine, in memory. A row with several vectors counts once, with its closest. */
export class VectorIndex {
  private readonly blocks: ReturnType<typeof blockOf>[] = [];

  add(bytes: Uint8Array): void {
    this.blocks.push(blockOf(new Uint8Array(bytes).buffer));
  }

  /** `pause` runs between blocks, since a scan of a large index would otherwise hold up the process. */
  async search(vector: readonly number[], topK: number, pause?: () => Promise<unknown>): Promise<VectorMatch[]> {
    const query = Float32Array.from(unit(vector));
    const best = new Best<VectorMatch>(topK);
    for (const { dimensions, rows, nths, values } of this.blocks) {
      if (rows.length > 0) checkDimensions(dimensions, vector);
      let [top, nth] = [-Infinity, 0];
      for (let i = 0, at = 0; i < rows.length; i++) {
        let score = 0;
        for (let d = 0; d < dimensions; d++) score += (query[d] as number) * (values[at++] as number);
        if (score > top) {
          top = score;
          nth = nths[i] as number;
        }
        if (rows[i + 1] === rows[i]) continue;
        if (top > best.floor) best.offer({ row: rows[i] as number, nth, score: top });
        top = -Infinity;
      }
      await pause?.();
    }
    return best.items;
  }
}
