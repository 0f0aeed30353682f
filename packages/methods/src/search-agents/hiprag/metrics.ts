import { type Metrics, share, sum } from '@sparring/core';
import { accuracyOf, hasFailed, lastTurn, meanOf, rolloutsIn, type Searched, searchMetrics } from '../../shared/search';
import type { JudgedStep } from './detectors';
import { type HipragRollout, isFormed } from './rewards';

/** Pooled over the steps that got a verdict, and not averaged by rollout. */
export function searchRates(steps: readonly Pick<JudgedStep, 'flag' | 'query'>[]): Metrics {
  const judged = steps.filter(({ flag }) => flag !== 'unjudged' && flag !== 'failed');
  const searching = judged.filter(({ query }) => query !== undefined);
  const thinking = judged.filter(({ query }) => query === undefined);
  return {
    over_search: share(searching, ({ flag }) => flag === 'over'),
    under_search: share(thinking, ({ flag }) => flag === 'under'),
    'judged/search_steps': searching.length,
    'judged/other_steps': thinking.length,
  };
}

export function hipragMetrics(episodes: readonly Searched<HipragRollout>[]): Metrics {
  const rollouts = rolloutsIn(episodes)
    .map(({ rollout }) => rollout)
    .filter((rollout) => !hasFailed(rollout));
  const steps = rollouts.flatMap(({ parsed }) => parsed);
  const asked = ({ flag }: JudgedStep) => flag !== 'unjudged';
  const calls = episodes.flatMap(({ events }) =>
    events.flatMap((event) => (event.kind === 'judge' && event.role !== 'judge' ? [event] : [])),
  );
  return {
    accuracy: accuracyOf(episodes),
    ...searchMetrics(episodes),
    ...searchRates(steps),
    well_formed: share(rollouts, isFormed),
    steps: meanOf(rollouts, ({ parsed }) => parsed.length),
    search_step_share: share(steps, ({ query }) => query !== undefined),
    answer_words: meanOf(rollouts, ({ answer }) => answer?.split(/\s+/).filter(Boolean).length),
    'judged/rollouts': share(rollouts, ({ parsed }) => parsed.some(asked)),
    'judged/failed': share(steps.filter(asked), ({ flag }) => flag === 'failed'),
    'judged/requests': sum(calls.map(({ cached, replies }) => (cached ? 0 : Math.max(1, replies.length)))),
  };
}

/** Each term of the reward, weighted, over the rollouts that have a reward. */
export function rewardSplit(episodes: readonly Searched<HipragRollout>[]): Metrics {
  const paid = rolloutsIn(episodes)
    .map(({ episode, rollout }) => episode.rewards.filter(({ generation }) => generation === lastTurn(rollout)))
    .filter((rewards) => rewards.every(({ value }) => value !== null));
  return Object.fromEntries(
    ['answer', 'format', 'bonus'].map((term) => [
      `reward_from/${term}`,
      meanOf(paid, (rewards) =>
        sum(rewards.map(({ name, value, weight }) => (name === term ? (value ?? 0) * weight : 0))),
      ),
    ]),
  );
}
