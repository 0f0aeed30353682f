import { type Metrics, range, share } from '@sparring/core';
import { shares } from '../../shared/charts';
import {
  accuracyOf,
  answerScore,
  hasFailed,
  holdsGold,
  meanOf,
  rolloutsIn,
  type Searched,
  searchesOf,
  searchMetrics,
} from '../../shared/search';
import { FAULTS, PARSE_FAULTS } from './calls';
import type { EvalactConfig } from './config';
import { scalings, scoresOf, TIERS, tierOf } from './pcar';
import type { RatedRollout } from './play';
import { faultOf } from './rewards';

type Played = ReturnType<typeof rolloutsIn<RatedRollout>>;

export const RATINGS = range(11);
/** Multipliers by quarters; the last class is open-ended. */
export const MULTIPLIERS = range(9).map((quarter) => (quarter / 4).toFixed(2));

function ratingMetrics(played: Played, config: EvalactConfig): Metrics {
  const rated = played.flatMap(({ rollout: { steps, answer }, golds }) =>
    steps.flatMap(({ rating }, turn) => {
      if (!rating) return [];
      const gold = holdsGold(searchesOf({ steps: steps.slice(0, turn) }).at(-1)?.hits ?? [], golds);
      const [f1, next] = [answerScore('f1', answer, golds), steps[turn + 1]?.action.kind];
      return { score: rating.score, tier: tierOf(rating.score, config), gold, f1, next };
    }),
  );
  const byTier = TIERS.flatMap((tier) => {
    const own = rated.filter((each) => each.tier === tier);
    return [
      [`tier/${tier}/share`, share(rated, (each) => each.tier === tier)],
      [`tier/${tier}/gold_retrieved`, share(own, ({ gold }) => gold)],
      [`tier/${tier}/f1`, meanOf(own, ({ f1 }) => f1)],
      [`tier/${tier}/answers_next`, share(own, ({ next }) => next === 'answer')],
    ];
  });
  return {
    'rating/mean': meanOf(rated, ({ score }) => score),
    ...shares('rating', RATINGS, rated, ({ score }) => Math.round(score)),
    ...Object.fromEntries(byTier),
  };
}

export function pcarMetrics(episodes: readonly Searched<RatedRollout>[], config: EvalactConfig): Metrics {
  if (!config.evaluateAction || !config.pcar) return {};
  const byRollout = rolloutsIn(episodes)
    .filter(({ rollout }) => !hasFailed(rollout))
    .map(({ rollout }) => scalings(scoresOf(rollout), config).map(({ multiplier }) => multiplier));
  const all = byRollout.flat();
  return {
    'pcar/idle': share(byRollout, (own) => own.every((multiplier) => multiplier === 1)),
    'pcar/clamped': share(all, (multiplier) => multiplier === config.pcarFloor),
    ...shares('pcar/multiplier', MULTIPLIERS, all, (each) => MULTIPLIERS[Math.min(8, Math.round(each * 4))]),
  };
}

export function evalactMetrics(episodes: readonly Searched<RatedRollout>[], config: EvalactConfig): Metrics {
  const played = rolloutsIn(episodes).filter(({ rollout }) => !hasFailed(rollout));
  const rollouts = played.map(({ rollout }) => rollout);
  return {
    accuracy: accuracyOf(episodes),
    ...searchMetrics(episodes),
    'gate/passed': share(rollouts, (rollout) => !faultOf(rollout)),
    ...shares('gate/failed', Object.keys(FAULTS), rollouts, faultOf),
    parse_failures: share(
      rollouts.flatMap(({ steps }) => steps),
      ({ fault }) => fault !== undefined && PARSE_FAULTS.includes(fault),
    ),
    ...(config.evaluateAction && ratingMetrics(played, config)),
  };
}
