import { type Metrics, share } from '@sparring/core';
import { claimF1, ratedScore } from '@sparring/graders';
import { hasFailed, lastTurn, meanOf, rolloutReward, rolloutsIn, type SearchEpisode } from '../../shared/search';
import { formOf, type Report } from './rewards';

/** A rollout without a report meets no criterion. */
export function rubricScoreOf({ rewards }: Pick<SearchEpisode, 'rewards'>, report: Report): number | null {
  const paid = rewards.find(({ name, generation }) => name === 'rubric' && generation === lastTurn(report));
  if (paid) return paid.value;
  return hasFailed(report) ? null : 0;
}

export function reportMetrics(episodes: readonly SearchEpisode<Report>[]): Metrics {
  const all = rolloutsIn(episodes).filter(({ rollout }) => !hasFailed(rollout));
  const reports = all.map(({ rollout }) => rollout).filter(({ answer }) => answer);
  const [claims, ratings] = [reports.flatMap((each) => each.claims), reports.flatMap((each) => each.ratings)];
  const rewards = episodes.flatMap((episode) => episode.rewards);
  return {
    accuracy: meanOf(all, ({ episode, rollout }) => rubricScoreOf(episode, rollout)),
    reward: meanOf(all, ({ episode, rollout }) => rolloutReward(episode, rollout)),
    tool_calls: meanOf(all, ({ rollout }) => rollout.calls),
    report_tokens: meanOf(reports, ({ tokens }) => tokens),
    no_report_share: share(all, ({ rollout }) => !rollout.answer),
    unjudged_share: share([...ratings.map(({ score }) => score), ...claims.map(claimF1)], (score) => score === null),
    'citation/precision': meanOf(claims, ({ ids, precision }) => ids && precision),
    'citation/recall': meanOf(claims, ({ recall }) => recall),
    'citation/valid_ids': meanOf(reports, (each) => (each.claims.some(({ ids }) => ids) ? formOf(each).valid : null)),
    ...Object.fromEntries([
      ...['rubric', 'format', 'citations', 'search'].map((term) => [
        `term/${term}`,
        meanOf(rewards, ({ name, value }) => (name === term ? value : null)),
      ]),
      ...['factual', 'logical'].map((type) => [
        `criteria/${type}`,
        ratedScore(ratings.filter((each) => each.type === type)).score,
      ]),
    ]),
  };
}
