import { ENDINGS, type Metrics, mean, type ScoredEpisode, share, sum, type Task } from '@sparring/core';
import { ANSWER_METRICS } from './config';
import { rolloutReward } from './credit';
import { answerScore, hasFailed } from './outcome';
import { holdsGold } from './retrieval';
import { type SearchRollout, searchesOf, turnsOf } from './rollout';

export type Searched<Rollout extends SearchRollout = SearchRollout> = ScoredEpisode<
  { task: Task },
  { rollouts: Rollout[] }
>;

/** The mean of the values that are known. */
export function meanOf<T>(items: readonly T[], measure: (item: T) => number | null | undefined): number | null {
  return mean(items.map(measure).filter((value) => typeof value === 'number'));
}

export function rolloutsIn<Rollout extends SearchRollout>(episodes: readonly Searched<Rollout>[]) {
  return episodes.flatMap((episode) =>
    episode.outcome.rollouts.map((rollout) => ({ episode, rollout, golds: episode.problem.input.task.answers })),
  );
}

function sizeOf(episode: ScoredEpisode, rollout: SearchRollout) {
  const turns = turnsOf(episode, rollout).map(({ usage }) => usage);
  const sampled = sum(turns.map((usage) => usage.sampled));
  const whole = (turns.at(-1)?.prompt ?? 0) + (turns.at(-1)?.sampled ?? 0) - (turns[0]?.prompt ?? 0);
  return { sampled, masked: whole > 0 ? Math.max(0, 1 - sampled / whole) : 0 };
}

/** Over whole rollouts, where the engine's own `reward` and `length` see single turns. */
export function searchMetrics(episodes: readonly Searched[]): Metrics {
  const all = rolloutsIn(episodes);
  const played = all.filter(({ rollout }) => !hasFailed(rollout));
  const searched = played.filter(({ rollout }) => searchesOf(rollout).length > 0);
  return {
    reward: meanOf(played, ({ episode, rollout }) => rolloutReward(episode, rollout)),
    ...Object.fromEntries(
      ANSWER_METRICS.map((metric) => [
        metric,
        meanOf(played, ({ rollout, golds }) => answerScore(metric, rollout.answer, golds)),
      ]),
    ),
    searches: meanOf(played, ({ rollout }) => searchesOf(rollout).length),
    gold_retrieved: share(searched, ({ rollout, golds }) =>
      holdsGold(
        rollout.steps.flatMap(({ hits = [] }) => hits),
        golds,
      ),
    ),
    valid_actions: share(
      played.flatMap(({ rollout }) => rollout.steps),
      ({ action }) => action.kind !== 'invalid',
    ),
    length: meanOf(played, ({ episode, rollout }) => sizeOf(episode, rollout).sampled),
    masked_share: meanOf(played, ({ episode, rollout }) => sizeOf(episode, rollout).masked),
    ...Object.fromEntries(
      ENDINGS.map((ending) => [`ending/${ending}`, share(all, ({ rollout }) => rollout.ending === ending)]),
    ),
  };
}
