import {
  episodesOf,
  groupBy,
  type KeyedRow,
  mean,
  type Planning,
  type Problem,
  range,
  type ScoredEpisode,
  type Stage,
  type StepView,
  share,
  UserError,
  type View,
} from '@sparring/core';
import { adaptiveReport } from '../../shared/adaptive';
import { rolloutReward, rolloutsIn, searchEpisodes } from '../../shared/search';
import { answerProblems } from '../../shared/answer-game';
import type { Config } from './config';
import { adaptation, succeeded } from './games';
import { effortOf, type Rollout } from './play';
import { type State, withSuccess } from './state';
import type { Taught } from './teach';

const BUILT = 'trajectories';
/** The paper's supervised rate falls from 2e-5 to 5e-7. */
const SFT_FLOOR = 0.025;

export const isTaught = ({ init }: Config) => init === 'rawSft' || init === 'evidenceSft';

export function nextStage({
  config,
  state,
  done,
  steps,
}: View<Config, State> & { done: Stage[]; steps: number }): Stage | null {
  const { init, sftRows, sftEpochs, sftBatchSize, sftLearningRate: learningRate } = config;
  const batches = (rows: number, epochs: number) => {
    const batchSize = Math.max(1, Math.min(sftBatchSize, rows));
    return { batchSize, steps: Math.ceil((rows * epochs) / batchSize) };
  };
  const stages: (Stage | false)[] = [
    isTaught(config) && {
      kind: 'build',
      name: 'teach',
      output: BUILT,
      outputKind: 'conversations',
      ...batches(sftRows, 1),
    },
    init !== 'none' && {
      kind: 'sft',
      name: 'sft',
      role: 'policy',
      data: init === 'given' ? 'sft' : BUILT,
      learningRate,
      schedule: { schedule: 'cosine', warmupSteps: 0, floor: SFT_FLOOR },
      ...batches(init === 'given' ? sftRows : state.built, sftEpochs),
    },
    { kind: 'rl', name: 'rl', steps },
  ];
  return stages.filter((stage) => stage !== false)[done.length] ?? null;
}

/** Passes over retired questions, unless a whole epoch holds too few others. */
async function drawUnmastered({ data, state, batchSize }: Planning<Config, State>): Promise<KeyedRow[]> {
  const [source, mastered] = [data('train'), new Set(state.mastered)];
  const rows: KeyedRow[] = [];
  for (let passed = 0; rows.length < batchSize; ) {
    const drawn = await source.draw(batchSize - rows.length);
    const fresh = passed > 2 * source.size ? drawn : drawn.filter(({ key }) => !mastered.has(key));
    passed = fresh.length > 0 && passed <= 2 * source.size ? 0 : passed + drawn.length;
    rows.push(...fresh);
  }
  return rows;
}

export async function plan(planning: Planning<Config, State>): Promise<Problem[]> {
  const { config, state, stage, data, hasData, batchSize } = planning;
  if (stage.kind === 'build') {
    const rows = await data(hasData('questions') ? 'questions' : 'train').draw(batchSize);
    return answerProblems(rows, { samples: 1, temperature: 0 }, 'teach');
  }
  if (state.emptySteps >= config.emptySteps) {
    throw new UserError(
      `${state.emptySteps} steps in a row had no group with both a right and a wrong rollout, so nothing is being learnt. Start from supervised training, or use questions of another difficulty.`,
    );
  }
  const settings = { samples: config.groupSize, temperature: config.temperature };
  return answerProblems(await drawUnmastered(planning), settings, 'rollout');
}

export const conversationsIn = (episodes: readonly ScoredEpisode[]) =>
  episodesOf<unknown, Taught>(episodes, 'teach').flatMap(({ outcome }) =>
    outcome.conversation ? { messages: outcome.conversation } : [],
  );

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
