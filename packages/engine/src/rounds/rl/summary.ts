import { groupBy, mean, sum } from '@sparring/core';
import { episodeWhere, pack, type Queries, saveCredits, tokensOf } from '@sparring/db';
import type { Coordination, FinishedRound } from '../coordination';
import { creditMetrics, criticMetrics, episodeMetrics, policyMetrics, prefixed, updateMetrics } from '../metrics';
import type { PlayedRound } from '../round';
import type { StepCredit } from './credit';
import type { StepSettings } from './settings';
import type { StepTraining } from './train';

/** All that a step commits: its metrics, updates and credits, and the method's next state. */
export function summarise(
  run: Coordination,
  { view, loss, adam: { learningRate } }: StepSettings,
  played: PlayedRound,
  { annotated, credits, credited, updates, results, criticResults }: StepCredit & StepTraining,
): FinishedRound {
  const { method, spec } = run.parts.runtime;
  const { versions } = run.progress;
  const { episodes, unfinished, cursors } = played;
  const state = method.advance ? method.advance(episodes, { ...view, unfinished }) : run.state;
  const staleness = mean(credited.map(({ generation: { model, version } }) => (versions[model] ?? 0) - version));
  const metrics = {
    ...creditMetrics(episodes, credits, credited),
    ...episodeMetrics(method, played, view),
    ...method.metrics?.(episodes, { ...view, unfinished, nextState: state }),
    ...prefixed('train', { ...updateMetrics(results, learningRate), ...policyMetrics(results, loss.kl > 0) }),
    ...prefixed('critic', criticMetrics(criticResults, credited)),
    'train/staleness': spec.training.maxStaleness > 0 ? staleness : null,
  };
  run.stopwatch.lap('scoring');
  const key = { runId: run.runId, round: run.progress.round };
  // Packed beforehand, since the transaction holds the run's lock.
  const bodies = episodes
    .filter(({ index }) => annotated.includes(index))
    .map((episode) => ({ index: episode.index, body: pack(episode) }));
  const write = async (queries: Queries) => {
    await saveCredits(
      queries,
      key,
      groupBy(credits, (credit) => credit.episode),
    );
    for (const { index, body } of bodies) {
      await queries.episode.update({
        where: episodeWhere({ ...key, index }),
        data: { body },
        select: { index: true },
      });
    }
  };
  return { step: view.step, metrics, updates, state, cursors, write, tokens: sum(episodes.map(tokensOf)) };
}
