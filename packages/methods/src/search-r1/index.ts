import type { Game, Method, Panel } from '@sparring/core';
import {
  type AnswerMetric,
  annotateRollouts,
  criticOf,
  criticOrGrpo,
  gaeCredit,
  groupCredit,
  loopNeeds,
  outcomeReward,
  passagesOf,
  plainProtocol,
  referenceRole,
  rlStage,
  type SearchEpisode,
  searchEpisodes,
  searchGame,
  searchMethod,
  searchPanels,
  under,
} from '../search';
import { type AnswerInput, answerProblems } from '../shared/answer-game';
import { type SearchR1Config, searchR1Config, variants } from './config';
import { formatReward } from './format-reward';
import { demonstrations, type Outcome, play, prompts } from './modes';

type Played = Game<SearchR1Config, null, AnswerInput, Outcome>;

const metricOf = ({ reward }: SearchR1Config): AnswerMetric => (reward === 'em_format' ? 'em' : reward);
const isPpo = ({ algorithm }: SearchR1Config) => algorithm === 'ppo';
const plain = searchGame<SearchR1Config>(plainProtocol, metricOf);

const answer: Played = {
  ...plain,
  play,
  panels(episode) {
    const { given } = episode.outcome;
    const { question, answers } = episode.problem.input.task;
    const shown: Panel[] = given
      ? [
          {
            kind: 'steps',
            title: 'Retrieved beforehand',
            steps: [{ label: 'Search', query: question, passages: passagesOf(given, answers) }],
          },
        ]
      : [];
    return [...searchPanels(episode), ...shown];
  },
};

const rollout: Played = {
  ...answer,
  score: ({ problem: { input }, outcome }, { config }) =>
    outcome.rollouts.flatMap((each) => {
      const reward = outcomeReward(each, input.task, metricOf(config));
      return config.reward === 'em_format'
        ? [reward, ...formatReward(reward, each, input.task.answers, config.retrievalScore)]
        : [reward];
    }),
  metrics: (episodes, view) => under('policy', plain.metrics(episodes, view)),
};

export const searchR1: Method<SearchR1Config, null> = {
  ...searchMethod,
  id: 'search-r1',
  title: 'Search-R1',
  summary:
    'A model alternates thinking and searching, and is paid for its final answer alone. The baseline for every search agent.',
  paper: {
    title: 'Search-R1: Training LLMs to Reason and Leverage Search Engines with Reinforcement Learning',
    url: 'https://arxiv.org/abs/2503.09516',
  },
  config: searchR1Config,
  training: {
    steps: 1005,
    batchSize: 512,
    minibatchSize: 256,
    learningRate: 1e-5,
    warmupSteps: 286,
    loss: { kl: 0.001, entropy: 0.001 },
  },
  prompts,
  roles: (config) => ({
    policy: { model: 'policy', trained: true },
    ...(isPpo(config) && referenceRole('policy', config)),
  }),
  companions: (config) => (isPpo(config) ? criticOf('policy', config) : {}),
  needs(config) {
    const needs = loopNeeds(config);
    const searches = config.mode === 'agent' || config.mode === 'rag_once';
    return {
      ...needs,
      tools: needs.tools?.filter((tool) => searches || tool !== 'search'),
      abilities: isPpo(config) ? [criticOrGrpo('policy', config.groupSize)] : [],
    };
  },
  variants,
  games: { rollout, answer },

  nextStage: ({ config, done, steps }) => (done.length === 0 ? rlStage(steps, config.algorithm) : null),

  async plan({ config, data, batchSize }) {
    return answerProblems(
      await data('train').draw(batchSize),
      { samples: config.groupSize, temperature: config.temperature },
      'rollout',
    );
  },

  async annotate(ctx, episode) {
    if (isPpo(ctx.config))
      await annotateRollouts(ctx, episode, (episode as SearchEpisode).outcome.rollouts, ctx.config);
  },

  credit(scored, { config }) {
    const episodes = searchEpisodes(scored);
    const credits = isPpo(config)
      ? gaeCredit(
          'batch',
          episodes.flatMap((episode) => episode.outcome.rollouts.map((rollout) => ({ episode, rollout }))),
          config,
        )
      : episodes.flatMap((episode) => groupCredit(episode, episode.outcome.rollouts, config.std));
    return config.maskRetrieved ? credits : credits.map((credit) => ({ ...credit, inserted: true }));
  },

  creditsApart: (config) => !isPpo(config),

  evaluate: ({ rows, settings }) => answerProblems(rows, settings),
  demonstrations: async (request) => demonstrations(request),
};
