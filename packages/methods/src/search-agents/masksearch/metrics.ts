import { groupBy, type Metrics, share } from '@sparring/core';
import { accuracyOf, hasFailed, meanOf, rolloutsIn, searchesOf, searchMetrics } from '../../shared/search';
import type { MasksearchConfig } from './config';
import { type Item, itemOf, masksOf } from './masking';
import { keepsFormat, type MaskEpisode, recallScores } from './rewards';

/** By title too, so that it also works on the web and for the page's other passages. */
export const isSource = (hit: { id: string; title: string }, item: Item) =>
  hit.id === item.source || (item.title !== '' && hit.title === item.title);

/** The mean answer reward for each number of masks; 0 stands for questions. */
export function accuracyByMasks(episodes: readonly MaskEpisode[]): Record<string, number | null> {
  const groups = groupBy(episodes, ({ problem }) => masksOf(problem.input.task));
  return Object.fromEntries([...groups].map(([masks, own]) => [masks, accuracyOf(own)]));
}

export function rolloutMetrics(episodes: readonly MaskEpisode[], config: MasksearchConfig): Metrics {
  const played = rolloutsIn(episodes)
    .filter(({ rollout }) => !hasFailed(rollout))
    .map(({ episode: { problem }, rollout }) => ({
      rollout,
      item: itemOf(problem.input.task),
      ...recallScores(rollout.answer, problem.input.task, config),
    }));
  const hasJudge = played.some(({ rollout }) => rollout.grade ?? rollout.verdict);
  const byMasks = Object.entries(accuracyByMasks(episodes)).filter(([masks]) => masks !== '0');
  return {
    ...searchMetrics(episodes),
    ...Object.fromEntries(byMasks.map(([masks, accuracy]) => [`masks_${masks}/accuracy`, accuracy])),
    accuracy: accuracyOf(episodes),
    format: share(played, ({ rollout }) => keepsFormat(rollout)),
    recall: meanOf(played, ({ recall }) => recall),
    answer_words: meanOf(played, ({ rollout, length }) => (rollout.answer === null ? null : length)),
    judge_score: hasJudge
      ? meanOf(played, ({ rollout }) => (rollout.answer ? (rollout.grade ?? rollout.verdict)?.score : 0))
      : null,
    source_hit: meanOf(played, ({ rollout, item }) =>
      item ? Number(searchesOf(rollout).some(({ hits = [] }) => hits.some((hit) => isSource(hit, item)))) : null,
    ),
  };
}
