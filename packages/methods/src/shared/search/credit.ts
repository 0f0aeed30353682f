import { type Advantage, type Credit, groupAdvantages, type ScoredEpisode, sum, totalReward } from '@sparring/core';

/** Any rollout of several turns. */
export interface Trajectory {
  id: string;
  steps: readonly { generation: string }[];
}

/** The weighted sum of all that its turns were paid; null if any of that failed. */
export function rolloutReward({ rewards }: Pick<ScoredEpisode, 'rewards'>, { steps }: Trajectory): number | null {
  const paid = steps.filter(({ generation }) => rewards.some((reward) => reward.generation === generation));
  const totals = paid.map(({ generation }) => totalReward(rewards, generation));
  return totals.length === 0 || totals.includes(null) ? null : sum(totals as number[]);
}

/** GRPO's advantages. A group of one has no baseline, and keeps its reward. */
export function standardized(
  rewards: readonly (number | null)[],
  std: 'sample' | 'population' = 'sample',
): (Advantage | null)[] {
  if (rewards.length === 1)
    return rewards.map((reward) => (reward === null ? null : { reward, baseline: 0, scale: 1, advantage: reward }));
  const size = rewards.filter((reward) => reward !== null).length;
  return groupAdvantages(rewards, 'mean_std', std === 'population' && size > 1 ? Math.sqrt(size / (size - 1)) : 1);
}

/** Gives every turn of a rollout one advantage. */
export function turnCredits(
  episode: Pick<ScoredEpisode, 'index'>,
  { id, steps }: Trajectory,
  group: string,
  advantage: Advantage | null | undefined,
): Credit[] {
  if (!advantage) return [];
  return steps.map(({ generation }) => ({ episode: episode.index, generation, rollout: id, group, ...advantage }));
}

/** GRPO over the rollouts of one question. */
export function groupCredit(
  episode: ScoredEpisode,
  rollouts: readonly Trajectory[],
  std?: 'sample' | 'population',
): Credit[] {
  const advantages = standardized(
    rollouts.map((rollout) => rolloutReward(episode, rollout)),
    std,
  );
  return rollouts.flatMap((rollout, i) => turnCredits(episode, rollout, `question ${episode.index}`, advantages[i]));
}
