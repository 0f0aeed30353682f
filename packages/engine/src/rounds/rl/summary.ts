import { groupBy, learningRateAt, mean, type Stage, sum } from '@sparring/core';
import { episodeWhere, pack, type Queries, saveCredits, tokensOf } from '@sparring/db';
import { adamOf } from '../../training/updates';
import type { Coordination, FinishedRound } from '../coordination';
import { creditMetrics, criticMetrics, episodeMetrics, policyMetrics, prefixed, updateMetrics } from '../metrics';
import type { Flight } from '../sampling-ahead';
import { learnAsPlayed, learnAtOnce } from './stream';

export async function rlStep(run: Coordination, stage: Stage & { kind: 'rl' }, flight: Flight): Promise<FinishedRound> {
  const { method, spec } = run.parts.runtime;
  const { training } = spec;
  const { steps, stageStep, versions } = run.progress;
  const step = steps.rl + 1;
  const view = { config: spec.config, state: run.state, stage, step };
  const loss = { ...training.loss, ...stage.loss };
  const schedule = { ...training, ...stage.schedule, learningRate: stage.learningRate ?? training.learningRate };
  const learningRate = learningRateAt(schedule, stageStep, stage.steps);

  const learn = training.stream ? learnAsPlayed : learnAtOnce;
  const { credits, credited, annotated, updates, results, criticResults } = await learn(run, flight, {
    view,
    loss,
    adam: adamOf(training, learningRate),
  });
  const played = await flight.played;
  const { episodes, unfinished, cursors } = played;

  const state = method.advance ? method.advance(episodes, { ...view, unfinished }) : run.state;
  const staleness = mean(credited.map(({ generation: { model, version } }) => (versions[model] ?? 0) - version));
  const metrics = {
    ...creditMetrics(episodes, credits, credited),
    ...episodeMetrics(method, played, view),
    ...method.metrics?.(episodes, { ...view, unfinished, nextState: state }),
    ...prefixed('train', { ...updateMetrics(results, learningRate), ...policyMetrics(results, loss.kl > 0) }),
    ...prefixed('critic', criticMetrics(criticResults, credited)),
    'train/staleness': training.maxStaleness > 0 ? staleness : null,
  };
  run.stopwatch.lap('scoring');
  const key = { runId: run.runId, round: run.progress.round };
  // Packed beforehand, since the transaction holds the run's lock.
  const bodies = episodes
    .filter(({ index }) => annotated.has(index))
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
  return { step, metrics, updates, state, cursors, write, tokens: sum(episodes.map(tokensOf)) };
}
