/** A row of a corpus, and how well it matches. */
export interface Match {
  row: number;
  score: number;
}

/** Keeps the `size` best of what it is offered. Of equal scores, the first offered stays ahead. */
export class Best<Item extends Match = Match> {
  readonly items: Item[] = [];
  /** What a score must exceed to get in. */
  floor: number;

  constructor(
    private readonly size: number,
    floor = -Infinity,
  ) {
    this.floor = size > 0 ? floor : Infinity;
  }

  offer(item: Item): void {
    if (!(item.score > this.floor)) return;
    const { items } = this;
    items.splice(items.findLastIndex(({ score }) => score >= item.score) + 1, 0, item);
    if (items.length > this.size) items.pop();
    if (items.length === this.size) this.floor = (items.at(-1) as Item).score;
  }
}

const RANK_OFFSET = 60;

/** Reciprocal rank fusion (Cormack et al. 2009), which needs no common scale of scores. */
export function fuseRankings(rankings: readonly (readonly Match[])[]): Match[] {
  const scores = new Map<number, number>();
  for (const ranking of rankings)
    for (const [rank, { row }] of ranking.entries())
      scores.set(row, (scores.get(row) ?? 0) + 1 / (RANK_OFFSET + rank + 1));
  return [...scores].map(([row, score]) => ({ row, score })).sort((a, b) => b.score - a.score || a.row - b.row);
}
