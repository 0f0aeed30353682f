import { groupBy, mean, range, type ScoredEpisode, type StepView, share } from '@sparring/core';
import { adaptiveReport, type StepReport } from '../../shared/adaptive';
import { rolloutReward, rolloutsIn, searchEpisodes } from '../../shared/search';
import type { Config } from './config';
import { adaptation } from './credit';
import { effortOf, type Rollout } from './play';
import { succeeded } from './rewards';
import { conversationsIn } from './teach';

export interface Effort {
  turns: number;
  calls: number;
}

/** A question's right rollouts so far. */
export interface Successes {
  count: number;
  minimum: Effort;
  mean: Effort;
}

export interface State {
  /** The day that the run began, which its prompts give as the date. */
  date: string;
  /** Conversations that the teacher's stage has kept. */
  built: number;
  emptySteps: number;
  /** Keys of retired questions. */
  mastered: string[];
  successes: Record<string, Successes>;
  lastStep: StepReport | null;
  /** The last step's rollouts in quarters, from the quickest. */
  byTime: { seconds: number; accuracy: number }[];
}

export const firstState = (date: string): State => ({
  date,
  built: 0,
  emptySteps: 0,
  mastered: [],
  successes: {},
  lastStep: null,
  byTime: [],
});

export function withSuccess(before: Successes | undefined, effort: Effort): Successes {
  if (!before) return { count: 1, minimum: effort, mean: effort };
  const { count, minimum, mean } = before;
  const each = (value: (key: keyof Effort) => number) => ({ turns: value('turns'), calls: value('calls') });
  return {
    count: count + 1,
    minimum: each((key) => Math.min(minimum[key], effort[key])),
    mean: each((key) => (mean[key] * count + effort[key]) / (count + 1)),
  };
}

export function advance(episodes: ScoredEpisode[], view: StepView<Config, State>): State {
  const { config, state, stage } = view;
  if (stage.kind === 'build') return { ...state, built: state.built + conversationsIn(episodes).length };
  const played = rolloutsIn(searchEpisodes<Rollout>(episodes))
    .filter(({ episode, rollout }) => rolloutReward(episode, rollout) !== null)
    .map(({ episode, rollout }) => ({ key: episode.problem.key, rollout, right: succeeded(episode, rollout) }));

  const successes = { ...state.successes };
  for (const { key, rollout, right } of config.efficiencyBonus === 'off' ? [] : played)
    if (right) successes[key] = withSuccess(successes[key], effortOf(rollout));
  const mastered = [...groupBy(config.masteredFilter ? played : [], ({ key }) => key)]
    .filter(([, own]) => own.length >= config.groupSize && own.every(({ right }) => right))
    .map(([key]) => key);

  const timed = played.toSorted((a, b) => a.rollout.seconds - b.rollout.seconds);
  const quarters = range(4).map((i) => timed.slice((i * timed.length) / 4, ((i + 1) * timed.length) / 4));
  const byTime = quarters
    .filter((quarter) => quarter.length > 0)
    .map((quarter) => ({
      seconds: mean(quarter.map(({ rollout }) => rollout.seconds)) ?? 0,
      accuracy: share(quarter, ({ right }) => right) ?? 0,
    }));

  const lastStep = adaptiveReport(adaptation, episodes, view);
  const emptySteps = lastStep && !lastStep.groups.some(({ valid }) => valid) ? state.emptySteps + 1 : 0;
  return {
    ...state,
    successes,
    mastered: [...new Set([...state.mastered, ...mastered])],
    byTime,
    lastStep,
    emptySteps,
  };
}
