import { type Context, type Game, range } from '@sparring/core';
import { answerResults, graded, hitLines, playQuestion, retrieve, type SearchOutcome, under } from '../../shared/search';
import type { AnswerInput } from '../../shared/answer-game';
import type { MasksearchConfig } from './config';
import { rolloutMetrics } from './metrics';
import { rolloutPanelsOf } from './panels';
import { protocolOf, taskText } from './protocol';
import { answerReward, judged, type Rollout, rolloutRewards } from './rewards';
import { teamRollout } from './team';

type Played = Game<MasksearchConfig, unknown, AnswerInput, SearchOutcome<Rollout>>;

async function oneShotRag(ctx: Context<MasksearchConfig>, input: AnswerInput): Promise<SearchOutcome> {
  const { topK, observationTokens: maxTokens } = ctx.config;
  const found = await retrieve(ctx, { id: 'search', role: 'policy', queries: [input.task.question], topK, maxTokens });
  if (!found.ok) throw new Error(`The search failed: ${found.error}`);
  const content = ctx.prompt('rag_once', { passages: hitLines(found.value), task: taskText(ctx, input.task) });
  const protocol = {
    role: 'policy',
    messages: [{ role: 'user' as const, content, images: input.task.images }],
    opening: '<answer>',
  };
  return playQuestion({ ...ctx, config: { ...ctx.config, maxTurns: 0 } }, input, protocol);
}

export const rolloutGame: Played = {
  async play(ctx, input) {
    const { rollouts } = await playQuestion(ctx, input, protocolOf(ctx, input.task));
    if (ctx.config.answerReward !== 'judge' && !ctx.config.chartJudge) return { rollouts };
    return { rollouts: await Promise.all(rollouts.map((each) => judged(ctx, input.task, each))) };
  },
  score: ({ problem, outcome }, { config }) =>
    outcome.rollouts.flatMap((each) => rolloutRewards(each, problem.input.task, config)),
  metrics: (episodes, { config }) => under('policy', rolloutMetrics(episodes, config)),
  panels: (episode, { config }) => rolloutPanelsOf(episode, config),
};

/** A check on held-out rows of a stage's own data, scored as that stage's answers are. */
export const devGame: Played = {
  ...rolloutGame,
  metrics: (episodes, { config }) => under('dev', rolloutMetrics(episodes, config)),
};

/** The paper tests by recall. */
export const answerGame: Played = {
  ...rolloutGame,
  async play(ctx, input) {
    const { task, samples, temperature, grader = ctx.config.grader } = input;
    if (ctx.config.mode === 'rag_once') return oneShotRag(ctx, input);
    if (ctx.config.mode === 'agent') return playQuestion(ctx, input, protocolOf(ctx, task));
    const writing = { ...ctx, config: { ...ctx.config, temperature } };
    const rollouts = await Promise.all(range(samples).map((i) => teamRollout(writing, task, `team/${i}`)));
    return { rollouts: await graded(ctx, grader, task, rollouts) };
  },
  score: ({ problem, outcome }, { config }) =>
    outcome.rollouts.map((each) => answerReward(each, problem.input.task, config, 'recall')),
  metrics: (episodes, { config }) => rolloutMetrics(episodes, config),
  results: answerResults,
};
