import { range } from '@sparring/core';
import { type Pair, winMatrix } from './bradley-terry';
import type { ConlConfig } from './config';
import type { Ranking } from './ranking';

/** A ranker's votes that the others bear out, and the number that they are counted out of. */
export interface Alignment {
  agreed: number;
  pairs: number;
  share: number;
}

/** The votes on one pair: for its first agent, for its second, and for a tie. */
interface Votes {
  won: number;
  lost: number;
  tied: number;
}

export function allPairs(agents: number): Pair[] {
  return range(agents).flatMap((b) => range(b).map((a): Pair => [a, b]));
}

const orderHolds = ({ won, lost, tied }: Votes) => won > lost && won >= tied;

/**
 * Rankers who invent an order still leave one side ahead, so a tie cannot be asked to outvote them. It holds while the
 * lead is one that coin flips would give: under √2 of their standard deviation, which is √(won + lost).
 */
const tieHolds = ({ won, lost, tied }: Votes) => tied >= Math.max(won, lost) || (won - lost) ** 2 < 2 * (won + lost);

/** Split evenly, with nobody calling it a tie: no vote on it is right or wrong. */
const isUndecided = ({ won, lost, tied }: Votes) => won > 0 && won === lost && tied === 0;

/** r_meta by ranker. A tie between solutions that are `alike` holds whatever the votes, which may all share one bias. */
export function alignmentOf(
  rankings: readonly Ranking[],
  alike: (pair: Pair) => boolean,
  { metaDenominator, excludeSelfVotes }: Pick<ConlConfig, 'metaDenominator' | 'excludeSelfVotes'>,
): Alignment[] {
  const agents = rankings.length;
  const wins = winMatrix(
    agents,
    rankings.flatMap(({ comparisons }) => comparisons),
  );
  const allTies = rankings.flatMap(({ ties }) => ties);
  const votesOn = ([a, b]: Pair): Votes => ({
    won: wins[a]?.[b] ?? 0,
    lost: wins[b]?.[a] ?? 0,
    tied: allTies.filter((tie) => tie.includes(a) && tie.includes(b)).length,
  });
  return rankings.map(({ comparisons, ties }, ranker) => {
    const orders = comparisons.map(({ winner, loser }): Pair => [winner, loser]);
    const considered =
      metaDenominator === 'all_pairs'
        ? allPairs(agents).filter((pair) => !(excludeSelfVotes && pair.includes(ranker)))
        : [...orders, ...ties];
    const pairs = considered.filter((pair) => !isUndecided(votesOn(pair))).length;
    const agreed =
      orders.map(votesOn).filter(orderHolds).length +
      ties.filter((pair) => tieHolds(votesOn(pair)) || alike(pair)).length;
    return { agreed, pairs, share: agreed / Math.max(1, pairs) };
  });
}
