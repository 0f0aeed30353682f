import { type Metrics, mean, range, sampleStd, share, sum } from '@sparring/core';
import { under } from '../../shared/charts';
import { answerScore, meanOf, rolloutsIn, searchMetrics } from '../../shared/search';
import type { SlateConfig } from './config';
import { totalsOf } from './rewards';
import { RUBRICS, type SlateEpisode } from './tree';

const SCORES = { minus: -1, zero: 0, plus: 1 };

function levelsIn(episodes: readonly SlateEpisode[]) {
  return rolloutsIn(episodes).flatMap(({ episode, rollout, golds }) =>
    rollout.levels.map((level, i) => {
      const totals = totalsOf(episode.rewards, level);
      return { ...level, t: i + 1, golds, totals, known: totals.filter((total) => total !== null) };
    }),
  );
}
type Levels = ReturnType<typeof levelsIn>;

function rubricMetrics(levels: Levels): Metrics {
  const verdicts = levels.flatMap(({ candidates }) => candidates.flatMap((candidate) => candidate.verdicts));
  const ofRubrics = RUBRICS.map((name) => {
    const scores = verdicts.flatMap(({ rubric, score }) => (rubric === name && score !== null ? [score] : []));
    const shares = Object.entries(SCORES).map(([label, value]) => [label, share(scores, (score) => score === value)]);
    return under(name, { mean: mean(scores), ...Object.fromEntries(shares) });
  });
  const agreements = levels.flatMap(({ candidates, golds }) =>
    candidates.flatMap(({ action, verdicts }) => {
      const score = verdicts.find(({ rubric }) => rubric === 'answer')?.score ?? null;
      if (action.kind !== 'answer' || score === null) return [];
      return [Number((score === 1) === (answerScore('em', action.answer, golds) === 1))];
    }),
  );
  return Object.assign({ agrees_with_em: mean(agreements) }, ...ofRubrics);
}

function levelMetrics(levels: Levels): Metrics {
  return {
    reward: mean(levels.flatMap(({ known }) => known)),
    reward_std: meanOf(levels, ({ known }) => sampleStd(known)),
    answer_share: share(
      levels.flatMap(({ candidates }) => candidates),
      ({ action }) => action.kind === 'answer',
    ),
  };
}

function callMetrics(episodes: readonly SlateEpisode[]): Metrics {
  const calls = episodes.flatMap(({ events }) => events.filter((event) => event.kind === 'judge'));
  const replies = sum(calls.map((call) => call.replies.length));
  return {
    calls: calls.length / episodes.length,
    unreadable: replies > 0 ? 1 - calls.filter(({ error }) => !error).length / replies : null,
  };
}

export function slateMetrics(episodes: readonly SlateEpisode[], { maxTurns }: SlateConfig): Metrics {
  const levels = levelsIn(episodes);
  const groups = levels.filter(({ known }) => known.length > 1);
  const contested = groups.filter(({ known, chosen }) => new Set(known).size > 1 && chosen !== null);
  const { em = null, searches = null, gold_retrieved = null, ...path } = searchMetrics(episodes);
  const endings = Object.entries(path).filter(([name]) => name.startsWith('ending/'));
  const steps = range(maxTurns).map((i) => under(`step_${i + 1}`, levelMetrics(levels.filter(({ t }) => t === i + 1))));
  const ofPolicy = {
    ...levelMetrics(levels),
    ...Object.fromEntries(endings),
    searches,
    gold_retrieved,
    // The draw has seen the gold answer, so this is no accuracy.
    guided_path_em: em,
    path_length: meanOf(rolloutsIn(episodes), ({ rollout }) => rollout.levels.length),
    tied_groups: share(groups, ({ known }) => new Set(known).size === 1),
    best_drawn: share(contested, ({ known, totals, chosen }) => totals[chosen ?? -1] === Math.max(...known)),
  };
  return {
    ...under('policy', Object.assign(ofPolicy, ...steps)),
    ...under('judge', { ...rubricMetrics(levels), ...callMetrics(episodes) }),
  };
}
