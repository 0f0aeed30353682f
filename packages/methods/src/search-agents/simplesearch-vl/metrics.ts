import { type Metrics, share, sum } from '@sparring/core';
import { accuracyOf, hasFailed, meanOf, searchMetrics } from '../../shared/search';
import { effortOf, type Played, resultsOf } from './play';
import { isFormatted } from './rewards';
import { TOOL_NAMES } from './turn';

export function metrics(episodes: Played[]): Metrics {
  const rollouts = episodes.flatMap(({ outcome }) => outcome.rollouts).filter((rollout) => !hasFailed(rollout));
  const results = rollouts.flatMap(resultsOf);
  const fromWeb = results.filter(({ cached }) => cached !== undefined);
  return {
    accuracy: accuracyOf(episodes),
    ...searchMetrics(episodes),
    format: share(rollouts, isFormatted),
    turns: meanOf(rollouts, (rollout) => effortOf(rollout).turns),
    calls: meanOf(rollouts, (rollout) => effortOf(rollout).calls),
    ...Object.fromEntries(TOOL_NAMES.map((name) => [`tool/${name}`, share(results, ({ tool }) => tool === name)])),
    used_image_search: share(rollouts, (rollout) => resultsOf(rollout).some(({ tool }) => tool === 'image_search')),
    cache_hits: share(fromWeb, ({ cached }) => cached === true),
    paid_calls: fromWeb.length > 0 ? sum(fromWeb.map(({ cached }) => (cached ? 0 : 1))) : null,
    answer_words: meanOf(rollouts, ({ answer }) => answer?.split(/\s+/).length),
    seconds: meanOf(rollouts, ({ seconds }) => seconds),
  };
}
