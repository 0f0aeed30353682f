import type { Method, Role, Want } from '@sparring/core';
import { evaluationTable, stepPlot } from '../../shared/charts';
import {
  annotateRollouts,
  criticOf,
  loopNeeds,
  playQuestion,
  referenceRole,
  type SearchGame,
  searchEpisodes,
  searchGame,
  searchMethod,
} from '../../shared/search';
import { answerProblems } from '../../shared/answer-game';
import { type OasesConfig, oasesConfig, trainsProbes, variants } from './config';
import { answerMetrics, oasesMetrics } from './metrics';
import { oasesPanels } from './panels';
import { type OasesEpisode, type ProbedRollout, probed } from './probes';
import { demonstrations, prompts, protocolOf } from './protocol';
import { answerReward, credit, rolloutRewards, trainedProbes } from './rewards';

const hasCritic = ({ advantage }: OasesConfig) => advantage === 'gae';

const CRITIC: Want = {
  ability: 'critic',
  role: 'policy',
  otherwise: {
    set: { 'config.advantage': 'return_to_go' },
    label: 'The return to go stands in for GAE, since the cluster has no value model',
  },
};

function evaluatorRole(config: OasesConfig): Role {
  if (config.evaluator === 'frozen') return { model: 'evaluator', trained: false };
  return {
    model: 'policy',
    trained: trainsProbes(config),
    weights: config.evaluator === 'initial' ? 'initial' : 'current',
  };
}

const rollout: SearchGame<OasesConfig, null, ProbedRollout> = {
  async play(ctx, input) {
    const { rollouts } = await playQuestion(ctx, input, protocolOf(ctx, input.task));
    return { rollouts: await Promise.all(rollouts.map((each) => probed(ctx, input.task, each))) };
  },
  score: ({ problem, outcome }, { config }) =>
    outcome.rollouts.flatMap((each) => rolloutRewards(each, problem.input.task, config)),
  metrics: (episodes, { config }) => oasesMetrics(episodes, config),
  panels: (episode, { config }) => oasesPanels(episode, config),
};

const answer: SearchGame<OasesConfig> = {
  ...searchGame<OasesConfig>(protocolOf),
  score: ({ problem, outcome }) => outcome.rollouts.map((each) => answerReward(each, problem.input.task, 'f1')),
  metrics: answerMetrics,
};

export const oases: Method<OasesConfig, null> = {
  ...searchMethod,
  id: 'oases',
  title: 'OASES',
  summary:
    'The policy answers the question again from each point of its own search. A search earns what it added to those answers, which are trained too.',
  paper: {
    title: 'OASES: Outcome-Aligned Search-Evaluation Co-Training for Agentic Search',
    url: 'https://arxiv.org/abs/2604.03675',
  },
  config: oasesConfig,
  training: { steps: 707, batchSize: 256, minibatchSize: 32, learningRate: 2e-6 },
  prompts,
  roles: (config) => ({
    policy: { model: 'policy', trained: true },
    evaluator: evaluatorRole(config),
    ...(hasCritic(config) && referenceRole('policy', config)),
  }),
  companions: (config) => (hasCritic(config) ? criticOf('policy', config) : {}),
  needs: (config) => ({ ...loopNeeds(config), abilities: hasCritic(config) ? [CRITIC] : [] }),
  variants,
  games: { rollout, answer },

  async plan({ config: { groupSize: samples, temperature }, data, batchSize }) {
    return answerProblems(await data('train').draw(batchSize), { samples, temperature }, 'rollout');
  },

  async annotate(ctx, scored) {
    const episode = scored as OasesEpisode;
    const sequences = [...episode.outcome.rollouts, ...trainedProbes(episode, ctx.config)];
    if (hasCritic(ctx.config)) await annotateRollouts(ctx, episode, sequences, ctx.config);
  },

  credit: (scored, { config }) => credit(searchEpisodes<ProbedRollout>(scored), config),
  evaluate: ({ rows, settings }) => answerProblems(rows, settings),
  demonstrations: async (request) => demonstrations(request),
  overview: ({ series }) => [
    ...stepPlot('Probes and the final answer', 'Score', series, {
      'Question alone': 'evaluator/score/state_0',
      'After one search': 'evaluator/score/state_1',
      'Last state': 'evaluator/score/last_state',
      'Final answer': 'policy/accuracy',
    }),
    ...evaluationTable('Latest evaluation', series, { F1: 'f1', EM: 'em', Searches: 'searches' }),
  ],
};
