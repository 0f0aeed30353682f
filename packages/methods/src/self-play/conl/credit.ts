import {
  type Credit,
  creditGroup,
  generationById,
  groupBy,
  type ScoredEpisode,
  sum,
  tokenAdvantages,
} from '@sparring/core';
import type { ConlConfig } from './config';

/** One mean for the whole episode, in which each segment counts by its trained tokens. */
function centreOnTokenMean(episode: ScoredEpisode, credits: Credit[]): Credit[] {
  const tokens = credits.map(
    (credit) => tokenAdvantages(generationById(episode, credit.generation), [credit]).filter((a) => a !== null).length,
  );
  // Measured from the first reward, so that equal rewards give an advantage of exactly 0.
  const first = credits[0]?.reward ?? 0;
  const baseline = first + sum(credits.map((c, i) => (c.reward - first) * (tokens[i] ?? 0))) / Math.max(1, sum(tokens));
  const group = `episode ${episode.index}`;
  return credits.map((credit) => ({ ...credit, group, baseline, advantage: credit.reward - baseline }));
}

/** Each segment's reward, less the mean of the same segment over the agents. What no reward pays is masked. */
export function creditSegments(episode: ScoredEpisode, config: ConlConfig): Credit[] {
  const segments = groupBy(episode.rewards, ({ generation }) => generationById(episode, generation).role);
  const credits = [...segments]
    .flatMap(([role, rewards]) =>
      creditGroup(
        `episode ${episode.index} ${role}`,
        rewards.map(({ generation, span }) => ({ episode, generation, span })),
        'mean',
      ),
    )
    // An agent with no critique counted in its segment's mean, but has no tokens to train.
    .filter(({ span }) => !span || span[1] > span[0]);
  return config.baseline === 'per_segment' ? credits : centreOnTokenMean(episode, credits);
}
