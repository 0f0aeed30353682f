import { type Method, type Needs, type Role, share } from '@sparring/core';
import { groupCredit, loopNeeds, searchEpisodes, searchMethod } from '../../shared/search';
import { answerProblems } from '../../shared/answer-game';
import { type MasksearchConfig, masksearchConfig, variants } from './config';
import { demonstrations } from './demonstrations';
import { answerGame, devGame, rolloutGame } from './games';
import { itemGame } from './items';
import { overview } from './overview';
import { groupsWithSignal, plan, schedule } from './planning';
import { prompts } from './prompts';
import { hasSignal } from './rewards';
import { nextStage, thresholdsOf } from './stages';
import { advance, emitted, type MaskState } from './state';
import { writingGame } from './trajectories';

/** Which parts of the pipeline a recipe uses. */
function partsOf(config: MasksearchConfig) {
  const { pretrain, posttrain, mode } = config;
  const trains = mode === 'agent';
  const writes = trains && (pretrain === 'sft' || posttrain === 'sft');
  const teaches = trains && thresholdsOf(config).length > 0;
  const plays = trains && (pretrain === 'rl' || posttrain === 'rl' || (pretrain === 'sft' && config.devItems > 0));
  const judges =
    (writes && config.team === 'model') || teaches || (plays && (config.answerReward === 'judge' || config.chartJudge));
  return { extracts: trains && pretrain !== 'none', writes, teaches, judges: judges && !config.grader };
}

function roles(config: MasksearchConfig): Record<string, Role> {
  const { extracts, writes, teaches } = partsOf(config);
  const hasTeam = config.mode === 'team' || (writes && config.team === 'model');
  return {
    policy: { model: 'policy', trained: true },
    ...(extracts && config.extractor === 'model' && { extractor: { model: 'writer', trained: false } }),
    ...(hasTeam && { writer: { model: 'writer', trained: false } }),
    ...(teaches && { teacher: { model: config.teacher === 'policy' ? 'policy' : 'teacher', trained: true } }),
  };
}

function needs(config: MasksearchConfig): Needs {
  const { extracts, writes, teaches, judges } = partsOf(config);
  const { tools, judge } = loopNeeds(config);
  const approximations = [
    extracts && config.extractor === 'rule' && 'A rule that takes names and numbers stands in for the span extractor',
    writes && config.team === 'rule' && 'A rule that knows the reference writes the seed trajectories',
    teaches && config.teacher === 'policy' && 'The policy is its own teacher',
    judges && config.judge === 'rule' && 'Exact match stands in for the judge',
  ];
  return {
    tools,
    judge: judge || (judges && config.judge === 'model'),
    approximations: approximations.filter((label) => label !== false),
  };
}

export const masksearch: Method<MasksearchConfig, MaskState> = {
  ...searchMethod,
  id: 'masksearch',
  title: 'MaskSearch',
  summary:
    'A model first learns to search by restoring masked spans of paragraphs, which needs no labels, and then trains on questions.',
  paper: {
    title: 'MaskSearch: A Universal Pre-Training Framework to Enhance Agentic Search Capability',
    url: 'https://arxiv.org/abs/2505.20285',
  },
  config: masksearchConfig,
  training: { steps: 5650, batchSize: 16, learningRate: 1e-5, loss: { clipHigh: 0.28 } },
  data: {
    ...searchMethod.data,
    paragraphs: {
      kinds: ['corpus'],
      description: 'Titled paragraphs to mask. By default those of the corpus.',
      optional: true,
    },
  },
  prompts,
  roles,
  needs,
  variants,
  games: {
    item: itemGame,
    write: writingGame,
    carry: { play: async () => null, score: () => [] },
    rollout: rolloutGame,
    dev: devGame,
    answer: answerGame,
  },

  init: async () => ({ tallies: [], checks: [] }),
  nextStage: ({ done, steps, ...recipe }) => nextStage(recipe, done.length, steps),
  plan,
  schedule,
  emit: emitted,
  advance: (episodes, { state, stage }) => advance(episodes, state, stage),

  credit: (episodes, { config, stage }) =>
    searchEpisodes(groupsWithSignal(episodes, config).slice(0, stage.batchSize)).flatMap((episode) =>
      groupCredit(episode, episode.outcome.rollouts),
    ),

  metrics: (episodes, { config, stage }) => ({
    'policy/groups_dropped': share(episodes, (episode) => !hasSignal(episode, config.groupFilter)),
    'policy/refills': Math.ceil(episodes.length / (stage.batchSize ?? episodes.length)) - 1,
  }),

  evaluate: ({ rows, settings }) => answerProblems(rows, settings),
  demonstrations: async (request) => demonstrations(request),
  overview: ({ state, config, series }) => overview(state, config, series),
};
