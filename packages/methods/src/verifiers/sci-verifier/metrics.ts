import { generationById, groupBy, type Metrics, mean, share } from '@sparring/core';
import { under } from '../../shared/charts';
import { domainOf, type Judged, verdictMetrics } from '../../shared/verdict-training';
import type { Pair } from './pair';
import { saidBy, type VerifyEpisode } from './play';

export function judgedIn({ problem, outcome }: VerifyEpisode, verdicts = outcome.verdicts): Judged[] {
  const label = problem.input.pair.equivalent;
  if (outcome.matched === undefined) return verdicts.map((verdict) => ({ label, said: saidBy(verdict) }));
  return outcome.matched === null ? [] : [{ label, said: outcome.matched }];
}

export const isRight = ({ label, said }: Judged) => said === label;
const accuracyOf = (episodes: VerifyEpisode[]) =>
  share(
    episodes.flatMap((each) => judgedIn(each)),
    isRight,
  );

export function metrics(episodes: VerifyEpisode[]): Metrics {
  const judged = episodes.flatMap((episode) => judgedIn(episode));
  const alternate = share(
    episodes.flatMap((each) => (each.outcome.alternate.length > 0 ? judgedIn(each, each.outcome.alternate) : [])),
    isRight,
  );
  const by = (nameOf: (pair: Pair) => string) =>
    [...groupBy(episodes, ({ problem }) => nameOf(problem.input.pair))].flatMap(([name, own]) =>
      name ? [[name, accuracyOf(own)]] : [],
    );
  const lengths = episodes.flatMap((episode) =>
    episode.outcome.verdicts.map(({ generation }) => generationById(episode, generation).usage.sampled),
  );
  return {
    ...verdictMetrics(judged),
    ...under('by_origin', Object.fromEntries(by(({ aug }) => (aug ? 'synthetic' : 'real')))),
    ...under('by_domain', Object.fromEntries(by(({ task }) => domainOf(task)))),
    said_equivalent: share(judged, ({ said }) => said === true),
    are_equivalent: share(judged, ({ label }) => label),
    malformed: share(judged, ({ said }) => said === null),
    tokens: mean(lengths),
    alternate_accuracy: alternate,
    alternate_change: alternate === null ? null : alternate - (accuracyOf(episodes) ?? 0),
  };
}
