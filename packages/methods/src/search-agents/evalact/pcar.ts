import { mean, sum } from '@sparring/core';
import type { EvalactConfig } from './config';
import type { RatedRollout } from './play';

export const TIERS = ['low', 'medium', 'high'] as const;

export function tierOf(score: number, config: Pick<EvalactConfig, 'lowCutoff' | 'highCutoff'>): (typeof TIERS)[number] {
  if (score <= config.lowCutoff) return 'low';
  return score <= config.highCutoff ? 'medium' : 'high';
}

export interface Scaling {
  score: number;
  /** z̃: the rating against the rollout's others. */
  standardized: number;
  /** λ */
  gain: number;
  multiplier: number;
}

const STD_FLOOR = 1e-6;

export function scalings(scores: readonly number[], config: EvalactConfig): Scaling[] {
  const { pcar, pcarBase, pcarMax, pcarFloor, ratingStd } = config;
  const centre = mean(scores) ?? 0;
  const freedom = Math.max(1, scores.length - (ratingStd === 'sample' ? 1 : 0));
  const std = Math.sqrt(sum(scores.map((score) => (score - centre) ** 2)) / freedom);
  const flat = scores.every((score) => score === scores[0]);
  return scores.map((score) => {
    const standardized = flat ? 0 : (score - centre) / (std + STD_FLOOR);
    const gain = pcarBase + ((pcarMax - pcarBase) * score) / 10;
    return { score, standardized, gain, multiplier: pcar ? Math.max(pcarFloor, 1 + gain * standardized) : 1 };
  });
}

export const scoresOf = ({ steps }: Pick<RatedRollout, 'steps'>) => steps.flatMap(({ rating }) => rating?.score ?? []);

/** By turn. A segment ends with its rating, so the turns after the last rating have none. */
export function turnScalings(rollout: Pick<RatedRollout, 'steps'>, config: EvalactConfig): (Scaling | undefined)[] {
  const all = scalings(scoresOf(rollout), config);
  return rollout.steps.map((_, turn) => all[scoresOf({ steps: rollout.steps.slice(0, turn) }).length]);
}
