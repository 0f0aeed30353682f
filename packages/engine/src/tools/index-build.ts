import type { Passage } from '@sparring/core';
import { asJson, readRows } from '@sparring/db';
import { labelsOf, SegmentBuilder, searchableText } from '@sparring/tools';
import { select } from '../data/sources';
import type { JobScope } from '../jobs/job';
import { indexId, type Recipe } from './recipe';

interface PartBuilder {
  /** How many rows are read at a time. */
  batch: number;
  /** True when the part is full. */
  add(rows: { row: number; passage: Passage }[]): Promise<boolean>;
  finish(): Uint8Array;
}

function wordPart(): PartBuilder {
  const segment = new SegmentBuilder();
  return {
    // It divides the most passages that a segment holds.
    batch: 512,
    async add(rows) {
      for (const { row, passage } of rows) segment.add(row, searchableText(passage), labelsOf(passage));
      return segment.full;
    },
    finish: () => segment.finish(),
  };
}

/** Each part is stored whole as it fills. A build that was killed goes on after the last, and none is read before all are there. */
export async function buildIndex(scope: JobScope, recipe: Recipe): Promise<void> {
  const { db } = scope.services;
  const { dataset, indexes } = await select(db, recipe.corpus);
  const id = indexId(recipe);
  await db.prisma.searchIndex.createMany({
    data: { id, datasetId: dataset.id, recipe: asJson(recipe) },
    skipDuplicates: true,
  });
  const stored = await db.prisma.searchIndexPart.aggregate({ where: { indexId: id }, _max: { end: true } });
  for (let end = stored._max.end ?? 0; end < indexes.length; ) {
    const part = wordPart();
    for (let full = false; !full && end < indexes.length; ) {
      scope.signal.throwIfAborted();
      const rows = indexes.slice(end, end + part.batch);
      const passages = (await readRows(db, dataset.id, rows)) as Passage[];
      full = await part.add(rows.map((row, i) => ({ row, passage: passages[i] as Passage })));
      end += rows.length;
      scope.progress(end, indexes.length);
    }
    const data = part.finish();
    await db.pool.query(
      'INSERT INTO "SearchIndexPart" ("indexId", "end", bytes, data) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING',
      [id, end, data.length, data],
    );
  }
  await db.prisma.searchIndex.update({ where: { id }, data: { readyAt: new Date() } });
}
