import { groupBy, type Metrics, range, share, sum } from '@sparring/core';
import { shares } from '../../shared/charts';
import {
  accuracyOf,
  hasFailed,
  lastTurn,
  meanOf,
  rolloutsIn,
  type Searched,
  searchesOf,
  searchMetrics,
} from '../../shared/search';
import type { ReseekConfig } from './config';
import { type JudgedRollout, judgementsOf } from './verdicts';

type Episodes = readonly Searched<JudgedRollout>[];

export const SCORE_BINS = range(10).map((tenth) => (tenth / 10).toFixed(1));
export const CELLS = ['yes_yes', 'yes_no', 'no_yes', 'no_no'];

function playedIn(episodes: Episodes) {
  return rolloutsIn(episodes)
    .map(({ episode, rollout }) => {
      const turns = new Set(rollout.steps.map(({ generation }) => generation));
      const rewards = episode.rewards.filter(({ generation }) => turns.has(generation));
      const answer = rewards.find(({ name, generation }) => name === 'answer' && generation === lastTurn(rollout));
      return { episode, rollout, rewards, answer };
    })
    .filter(({ rollout }) => !hasFailed(rollout));
}

/** Where a mixed training set says which dataset a question is from. */
function sourceOf({ problem }: Episodes[number]): string {
  const { data_source, dataset, source } = problem.input.task.meta ?? {};
  const name = data_source ?? dataset ?? source;
  return typeof name === 'string' ? name.replace(/[^\w.-]+/g, '_').slice(0, 40) : '';
}

function verdictMetrics(played: ReturnType<typeof playedIn>, config: ReseekConfig): Metrics {
  const all = played.flatMap(({ episode, rollout, answer }) =>
    judgementsOf(rollout, config).map((judgement) => ({
      ...judgement,
      source: sourceOf(episode),
      right: answer?.status === 'ok',
      answers: rollout.steps[judgement.turn]?.action.kind === 'answer',
    })),
  );
  const checked = all.filter(({ target }) => target !== null);
  const matches = ({ verdict, target }: (typeof all)[number]) => verdict === target;
  const impactOf = (each: (typeof all)[number]) => {
    if (each.right && matches(each)) return 'positive';
    return !each.right && each.verdict === 'yes' ? 'negative' : 'neutral';
  };
  const said = (verdict: string, among = all) => among.filter((each) => each.verdict === verdict);
  const bySource = [...groupBy(checked, ({ source }) => source)].filter(([source]) => source);
  return {
    'verdict/accuracy': share(checked, matches),
    ...Object.fromEntries(bySource.map(([source, own]) => [`verdict/accuracy_on/${source}`, share(own, matches)])),
    'verdict/precision': share(said('yes', checked), matches),
    'verdict/recall': share(
      checked.filter(({ target }) => target === 'yes'),
      matches,
    ),
    'verdict/yes': share(all, ({ verdict }) => verdict === 'yes'),
    'verdict/target_yes': share(checked, ({ target }) => target === 'yes'),
    'verdict/missing': share(all, ({ verdict }) => verdict === null),
    'verdict/answer_after_no': share(said('no'), ({ answers }) => answers),
    ...shares('verdict/matrix', CELLS, checked, ({ verdict, target }) => `${verdict}_${target}`),
    ...shares('verdict/impact', ['positive', 'neutral', 'negative'], checked, impactOf),
    ...shares('utility', SCORE_BINS, checked, ({ score }) => SCORE_BINS[Math.min(9, Math.floor((score ?? 0) * 10))]),
  };
}

export function reseekMetrics(episodes: Episodes, config: ReseekConfig): Metrics {
  const played = playedIn(episodes);
  const bySearches = [...groupBy(played, ({ rollout }) => searchesOf(rollout).length)];
  const verdictsPaid = played
    .map(({ rewards }) => rewards.filter(({ name }) => name === 'verdict'))
    .filter((own) => own.every(({ value }) => value !== null));
  return {
    accuracy: accuracyOf(episodes),
    ...searchMetrics(episodes),
    ...Object.fromEntries(
      bySearches.map(([count, own]) => [`accuracy_by_searches/${count}`, meanOf(own, ({ answer }) => answer?.value)]),
    ),
    ...(config.verdicts === 'policy' && verdictMetrics(played, config)),
    'verdict/reward': verdictsPaid.some((own) => own.length > 0)
      ? meanOf(verdictsPaid, (own) => sum(own.map(({ value, weight }) => (value ?? 0) * weight)))
      : null,
  };
}
