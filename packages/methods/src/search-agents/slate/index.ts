import type { Method, Panel, Series } from '@sparring/core';
import { evaluationTable, stepPlot } from '../../shared/charts';
import {
  type Case,
  groupCredit,
  loopNeeds,
  plainProtocol,
  type SearchGame,
  searchDemonstrations,
  searchEpisodes,
  searchGame,
  searchMethod,
} from '../../shared/search';
import { answerProblems } from '../../shared/answer-game';
import { type SlateConfig, slateConfig, variants } from './config';
import { slateMetrics } from './metrics';
import { slatePanels } from './panels';
import { play } from './play';
import { prompts } from './prompts';
import { pathRewards, stepCredit } from './rewards';
import { candidatesOf, type Path } from './tree';

const rollout: SearchGame<SlateConfig, null, Path> = {
  play,
  score: ({ problem, outcome }, { config }) =>
    outcome.rollouts.flatMap((path) => pathRewards(path, problem.input.task, config)),
  metrics: (episodes, { config }) => slateMetrics(episodes, config),
  panels: (episode, { config }) => slatePanels(episode, config),
};

/** Thoughts that name their subject, as the thinking rubric asks. */
function turnsFor({ hops, answer }: Case): string[] {
  return [
    ...hops.map(({ query }) => `<think>Find ${query}.</think><search>${query}</search>`),
    `<think>Found ${answer}.</think><answer>${answer}</answer>`,
  ];
}

function overview(series: Series): Panel[] {
  const names = Object.keys(series).filter((name) => /^eval\/[^/]+\/em$|^judge\/\w+\/mean$/.test(name));
  const lines = Object.fromEntries(names.map((name) => [name, name]));
  const note = 'Scores that rise while exact match does not are a sign that the policy is pleasing the judge.';
  return [
    ...stepPlot('Step scores against held-out exact match', 'Mean', series, lines).map((plot) => ({ ...plot, note })),
    ...evaluationTable('Latest evaluation', series, { EM: 'em', F1: 'f1', Searches: 'searches' }),
  ];
}

export const slate: Method<SlateConfig, null> = {
  ...searchMethod,
  id: 'slate',
  title: 'SLATE',
  summary:
    'At each step of a search, several candidates are sampled from one prefix, judged and compared. One of them carries the episode on.',
  paper: {
    title: 'Truncated Step-Level Sampling with Process Rewards for Retrieval-Augmented Reasoning',
    url: 'https://arxiv.org/abs/2602.23440',
  },
  config: slateConfig,
  // The paper trains LoRA itself, so its learning rate stands.
  training: { steps: 500, batchSize: 32, learningRate: 1e-6, warmupSteps: 143, loss: { kl: 0.001 } },
  prompts,
  roles: () => ({ policy: { model: 'policy', trained: true } }),
  needs(config) {
    const needs = loopNeeds(config);
    return {
      ...needs,
      judge: needs.judge || config.reward === 'judge',
      approximations: config.reward === 'rule' ? ['Rules about names and numbers stand in for the step judge'] : [],
    };
  },
  variants,
  games: { rollout, answer: searchGame<SlateConfig>(plainProtocol) },

  nextStage({ config, done, steps }) {
    const loss = config.sampling === 'truncated' ? { normalize: 'sum' as const } : {};
    return done.length === 0 ? { kind: 'rl', name: 'training', steps, loss } : null;
  },

  async plan({ config: { groupSize: samples, temperature }, data, batchSize }) {
    return answerProblems(await data('train').draw(batchSize), { samples, temperature }, 'rollout');
  },

  creditsApart: ({ sampling }) => sampling === 'full_trajectory',

  credit(scored, { config }) {
    const episodes = searchEpisodes<Path>(scored);
    if (config.sampling === 'truncated') return stepCredit(episodes, config.std);
    return episodes.flatMap((episode) => {
      const whole = episode.outcome.rollouts.map((path) => ({ id: path.id, steps: candidatesOf(path) }));
      return groupCredit(episode, whole, config.std);
    });
  },

  evaluate: ({ rows, settings }) => answerProblems(rows, settings),
  demonstrations: async (request) => searchDemonstrations(request, (task) => plainProtocol(request, task), turnsFor),
  overview: ({ series }) => overview(series),
};
