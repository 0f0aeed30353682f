import { meantTag, type Readable, replyOf } from '@sparring/core';
import type { Comparison, Pair } from './bradley-terry';
import { readRelations } from './chains';
import { anyMark, headedSections, type RankingTag, SECTION_TAGS, taggedSections } from './sections';

export interface Ranking {
  comparisons: Comparison[];
  /** The pairs that it called equal. */
  ties: Pair[];
}

export const votesIn = ({ comparisons, ties }: Ranking) => comparisons.length + ties.length;

/** Drops unknown agents and self-pairs, and keeps the first verdict on each pair. */
function rankingOf(body: string, agents: number): Ranking {
  const seen = new Set<string>();
  const ranking: Ranking = { comparisons: [], ties: [] };
  for (const [a, sign, b] of readRelations(body, agents)) {
    const pair: Pair = [Math.min(a, b), Math.max(a, b)];
    if (a === b || pair[1] >= agents || seen.has(pair.join())) continue;
    seen.add(pair.join());
    if (sign === '=') ranking.ties.push(pair);
    else ranking.comparisons.push(sign === '>' ? { winner: a, loser: b } : { winner: b, loser: a });
  }
  return ranking;
}

/** The last ranking of a reply that holds a vote: in its tags, else under a heading, else a reply with no tags at all. */
export function readRanking(reply: Readable, tag: RankingTag, agents: number): Ranking {
  const { visible, truncated } = replyOf(reply);
  const lastOf = (sections: { body: string; closed: boolean }[]) =>
    meantTag(
      sections
        .map(({ body, closed }) => ({ closed, ranking: rankingOf(body, agents) }))
        .filter((s) => votesIn(s.ranking)),
    )?.ranking;
  const bare = tag === 'final_ranking' && !truncated && visible.search(anyMark(SECTION_TAGS)) < 0;
  return (
    lastOf(taggedSections(visible, tag)) ??
    lastOf(headedSections(visible, tag)) ??
    rankingOf(bare ? visible : '', agents)
  );
}

export function writeRanking(comparisons: readonly Comparison[], ties: readonly Pair[] = []): string {
  return [
    ...comparisons.map(({ winner, loser }) => `Agent ${winner} > Agent ${loser}`),
    ...ties.map(([a, b]) => `Agent ${a} = Agent ${b}`),
  ].join('\n');
}
