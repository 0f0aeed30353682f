import type { Database } from '@sparring/db';
import { ClusterError } from '@sparring/models';

const TAKE = 'UPDATE "Snapshot" SET "nextSeq" = "nextSeq" + $2 WHERE id = $1 RETURNING "nextSeq" - $2 AS first';

interface Batch {
  size: number;
  first: Promise<number>;
}

/**
 * Numbers the requests to a snapshot, across all workers and without gaps. Each write holds the snapshot's row until it is
 * on disk, so the requests that come during one write share the next.
 */
export class SampleNumbers {
  private readonly open = new Map<string, Batch>();
  private writing: Promise<unknown> = Promise.resolve();

  constructor(private readonly db: Database) {}

  async next(snapshotId: string): Promise<number> {
    const batch = this.open.get(snapshotId) ?? this.begin(snapshotId);
    const offset = batch.size++;
    return (await batch.first) + offset;
  }

  private begin(snapshotId: string): Batch {
    const first = this.writing.then(async () => {
      this.open.delete(snapshotId);
      const { rows } = await this.db.pool.query<{ first: number }>(TAKE, [snapshotId, batch.size]);
      if (!rows[0]) throw new ClusterError('lost', 'The snapshot belongs to a step that is over.');
      return rows[0].first;
    });
    const batch: Batch = { size: 0, first };
    this.open.set(snapshotId, batch);
    this.writing = first.catch(() => {});
    return batch;
  }
}
