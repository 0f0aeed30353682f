import { type Metrics, share } from '@sparring/core';
import { shares } from '../../shared/charts';
import { accuracyOf, answerScore, hasFailed, meanOf, rolloutsIn, searchMetrics } from '../../shared/search';
import type { Answered } from './answering';
import type { BaselineEpisode } from './baseline';
import type { S3Episode } from './play';
import { servedHits } from './serving';

export const AGAINST_RAG = ['rescued', 'broken', 'both_right', 'both_wrong'] as const;

type Graded = { grade: Pick<Answered['grade'], 'score' | 'correct'> };

/** A searcher that was cut off has no answer, which counts as a wrong one. */
const UNANSWERED: Graded = { grade: { score: 0, correct: false } };

export function againstRag(own: Graded, rag: Graded): (typeof AGAINST_RAG)[number] | null {
  if (own.grade.correct === null || rag.grade.correct === null) return null;
  if (own.grade.correct) return rag.grade.correct ? 'both_right' : 'rescued';
  return rag.grade.correct ? 'broken' : 'both_wrong';
}

export function searcherMetrics(episodes: readonly S3Episode[]): Metrics {
  const served = episodes.flatMap(({ outcome: { baseline, rollouts } }) =>
    rollouts.flatMap(({ answered, ...rollout }) => (answered ? [{ ...rollout, answered, baseline }] : [])),
  );
  const compared = episodes
    .flatMap(({ outcome: { baseline, rollouts } }) =>
      rollouts
        .filter((each) => !hasFailed(each))
        .map(({ answered }) => ({ answered: answered ?? UNANSWERED, baseline })),
    )
    .filter(({ answered, baseline }) => againstRag(answered, baseline));
  const passes = served.filter(({ answered }) => answered.grade.correct);
  const common = searchMetrics(episodes);
  return {
    ...common,
    valid: common.valid_actions ?? null,
    accuracy: accuracyOf(episodes),
    rag_accuracy: meanOf(episodes, ({ outcome }) => outcome.baseline.grade.score),
    gain: meanOf(compared, ({ answered, baseline }) => (answered.grade.score ?? 0) - (baseline.grade.score ?? 0)),
    ...shares('against_rag', AGAINST_RAG, compared, ({ answered, baseline }) => againstRag(answered, baseline)),
    stopped_at_once: share(rolloutsIn(episodes), ({ rollout }) => rollout.steps[0]?.action.kind === 'answer'),
    served_passages: meanOf(served, ({ blocks }) => servedHits(blocks).length),
    served_tokens: meanOf(served, ({ servedTokens }) => servedTokens),
    blocks_selected: share(
      served.flatMap(({ blocks }) => blocks),
      ({ selection }) => selection !== undefined,
    ),
    owed_to_judge: share(passes, ({ answered }) => answered.decidedBy === 'judge'),
  };
}

export function baselineMetrics(episodes: readonly BaselineEpisode[]): Metrics {
  return {
    accuracy: accuracyOf(episodes),
    em: meanOf(episodes, ({ problem, outcome: { baseline } }) =>
      baseline && baseline.decidedBy !== 'limit' ? answerScore('em', baseline.text, problem.input.task.answers) : null,
    ),
  };
}
