// One RL step: plan, play, score, credit, train, commit.
// It has two halves, since the first needs only the step's weights and so runs ahead of the run's other work.
import type { Stage, StepView } from '@sparring/core';
import { commitStep } from '../commit-step';
import type { Coordination } from '../coordination';
import { methodPlan } from '../method-plan';
import { planRound } from '../plan';
import { playRound } from '../play';
import type { PlayedRound, RoundScope } from '../round';
import type { SamplingAhead } from '../sampling-ahead';
import { annotate, assignCredit } from './credit';
import { stepSettings } from './settings';
import { trainAsPlayed } from './stream';
import { summarise } from './summary';
import { train } from './train';

/** Started by `SamplingAhead.startSampling`, as soon as the step's weights exist. */
export async function sampleStep(
  run: Coordination,
  scope: RoundScope,
  view: StepView<unknown, unknown>,
): Promise<PlayedRound> {
  // 1. Plan: the method draws problems, which are stored as pending episodes.
  const planned = await planRound(run, scope, methodPlan(run, 'rl', view));

  // 2. Play: each episode is a job, and a worker plays its game against the step's weights.
  // 3. Score: that worker gives the episode its rewards, and stores it. Both happen in `playEpisode`.
  return playRound(run, scope, planned);
}

/** Called by the run loop, once all that comes before the step is committed. */
export async function finishStep(
  run: Coordination,
  ahead: SamplingAhead,
  stage: Stage & { kind: 'rl' },
): Promise<void> {
  const settings = stepSettings(run, stage);
  const { view } = settings;
  const sampling = ahead.take(view.step);
  if (run.parts.runtime.spec.training.stream) {
    // The same as below, but 4 and 5 are done for each episode as it arrives.
    const streamed = await trainAsPlayed(run, sampling, settings);
    return commitStep(run, ahead, stage, summarise(run, settings, await sampling.played, streamed));
  }
  const played = await sampling.played;
  run.stopwatch.lap('sampling');

  // 4. Credit: the method turns rewards into advantages, after any passes of a critic or a teacher.
  const annotated = await annotate(run, view.step, played.weights, played.episodes);
  const { credits, credited } = assignCredit(run, played.episodes, view);

  // 5. Train: the credited tokens become updates, which the cluster applies.
  const trained = await train(run, credited, played.weights, settings);

  // 6. Commit: one transaction stores the credits, metrics, state and progress. Only then does the step count.
  const summary = summarise(run, settings, played, { annotated, credits, credited, ...trained });
  return commitStep(run, ahead, stage, summary);
}
