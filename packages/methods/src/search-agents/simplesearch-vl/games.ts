import { type Metrics, type ScoredEpisode, share, sum } from '@sparring/core';
import { type Adaptation, readSearch, slotPanels } from '../../shared/adaptive';
import {
  accuracyOf,
  answerResults,
  hasFailed,
  lastTurn,
  meanOf,
  type SearchEpisode,
  type SearchGame,
  searchMetrics,
  under,
} from '../../shared/search';
import type { Config } from './config';
import { episodePanels } from './panels';
import { openingMessages } from './prompts';
import { answerReward, gradeRollout, isForfeit, isFormatted, trainingRewards } from './rewards';
import { effortOf, playRollouts, type Rollout, resultsOf } from './play';
import type { State } from './state';
import { TOOL_NAMES } from './turn';

export type Played = SearchEpisode<Rollout>;

/** A right answer that was not forfeited. */
export function succeeded({ rewards }: Pick<ScoredEpisode, 'rewards'>, rollout: Rollout): boolean {
  const answer = rewards.find(({ name, generation }) => name === 'answer' && generation === lastTurn(rollout));
  return answer?.status === 'ok' && !isForfeit(rollout);
}

export const adaptation: Adaptation<Config> = {
  estimator: () => 'leave_one_out',
  read(episode) {
    const [reading, [rollout]] = [readSearch(episode), (episode as Played).outcome.rollouts];
    if (!reading || !rollout) return null;
    const { turns, calls } = effortOf(rollout);
    return { ...reading, correct: succeeded(episode, rollout), effort: [turns, calls] };
  },
};

function metrics(episodes: Played[]): Metrics {
  const rollouts = episodes.flatMap(({ outcome }) => outcome.rollouts).filter((rollout) => !hasFailed(rollout));
  const results = rollouts.flatMap(resultsOf);
  const fromWeb = results.filter(({ cached }) => cached !== undefined);
  return {
    accuracy: accuracyOf(episodes),
    ...searchMetrics(episodes),
    format: share(rollouts, isFormatted),
    turns: meanOf(rollouts, (rollout) => effortOf(rollout).turns),
    calls: meanOf(rollouts, (rollout) => effortOf(rollout).calls),
    ...Object.fromEntries(TOOL_NAMES.map((name) => [`tool/${name}`, share(results, ({ tool }) => tool === name)])),
    used_image_search: share(rollouts, (rollout) => resultsOf(rollout).some(({ tool }) => tool === 'image_search')),
    cache_hits: share(fromWeb, ({ cached }) => cached === true),
    paid_calls: fromWeb.length > 0 ? sum(fromWeb.map(({ cached }) => (cached ? 0 : 1))) : null,
    answer_words: meanOf(rollouts, ({ answer }) => answer?.split(/\s+/).length),
    seconds: meanOf(rollouts, ({ seconds }) => seconds),
  };
}

/** Evaluation pays for the answer alone. */
export const answer: SearchGame<Config, State, Rollout> = {
  async play(ctx, { task, samples, temperature, maxTokens = ctx.config.turnTokens, grader }) {
    const messages = openingMessages(ctx, task, ctx.state.date);
    const rollouts = await playRollouts(ctx, { role: 'policy', task, messages, temperature, maxTokens }, samples);
    return {
      rollouts: await Promise.all(rollouts.map((each) => gradeRollout(ctx, grader ?? ctx.config.grader, task, each))),
    };
  },
  score: ({ problem, outcome }) => outcome.rollouts.map((rollout) => answerReward(rollout, problem.input.task)),
  metrics,
  results: answerResults,
  panels: episodePanels,
};

export const rollout: SearchGame<Config, State, Rollout> = {
  ...answer,
  score: ({ problem, outcome }, { config, state }) =>
    outcome.rollouts.flatMap((each) => trainingRewards(each, problem.input.task, config, state.successes[problem.key])),
  metrics: (episodes) => under('policy', metrics(episodes)),
  panels: (episode, { nextState }) => [
    ...episodePanels(episode),
    ...(nextState?.lastStep ? slotPanels(nextState.lastStep, episode.index) : []),
  ],
};
