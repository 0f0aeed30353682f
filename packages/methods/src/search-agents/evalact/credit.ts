import type { Credit, ScoredEpisode } from '@sparring/core';
import { groupCredit } from '../../shared/search';
import type { EvalactConfig } from './config';
import { turnScalings } from './pcar';
import type { RatedRollout } from './play';

/** GRPO's advantage, times the multiplier of each turn's segment. */
export function pcarCredit(episode: ScoredEpisode, rollouts: readonly RatedRollout[], config: EvalactConfig): Credit[] {
  const multipliers = new Map(
    rollouts.flatMap((rollout) =>
      turnScalings(rollout, config).map((scaling, turn) => [rollout.steps[turn]?.generation, scaling?.multiplier]),
    ),
  );
  return groupCredit(episode, rollouts, config.std).map((credit) => {
    const multiplier = multipliers.get(credit.generation) ?? 1;
    return { ...credit, scale: credit.scale * multiplier, advantage: credit.advantage * multiplier };
  });
}
