import { graderNeeds, groupAdvantages, type Method, type Needs, type Panel, type ToolName } from '@sparring/core';
import { reportPanels, withAdaptiveRollout } from '../../shared/adaptive';
import { rolloutReward, searchEpisodes, searchMethod, turnCredits } from '../../shared/search';
import { answerProblems } from '../../shared/answer-game';
import { type Config, simplesearchVlConfig, variants } from './config';
import { demonstrations } from './demonstrations';
import { adaptation, answer, rollout } from './games';
import { prompts } from './prompts';
import { firstState, type State } from './state';
import { advance, conversationsIn, isTaught, nextStage, plan } from './stages';
import { teach } from './teach';

function needs({ mode, imageSearch, visit, grader }: Config): Needs {
  const agent = mode === 'agent';
  const grading = graderNeeds(grader);
  const own: (ToolName | false)[] = [
    agent && 'search',
    agent && visit && 'read',
    agent && imageSearch && 'imageSearch',
  ];
  const otherwise = { set: { 'config.imageSearch': false }, label: 'No image search: the policy reads only text' };
  return {
    judge: grading.judge,
    tools: [...new Set([...own.filter((tool) => tool !== false), ...grading.tools])],
    abilities: agent && imageSearch ? [{ ability: 'images', role: 'policy', otherwise }] : [],
    approximations: grader === null ? ['Exact match alone stands in for the judge of answers'] : [],
  };
}

function overview({ state: { lastStep, byTime } }: { state: State }): Panel[] {
  const timing: Panel = {
    kind: 'bars',
    title: 'Accuracy by rollout time',
    note: "The last step's rollouts in quarters, by their mean time. Cancelling favours the quick ones.",
    items: byTime.map(({ seconds, accuracy }) => ({ label: `${seconds.toFixed(1)} s`, value: accuracy })),
  };
  return [...(lastStep ? reportPanels(lastStep) : []), ...(byTime.length > 0 ? [timing] : [])];
}

const frozen = (model: string, used: boolean) => used && { [model]: { model, trained: false } };

const fixedGroups: Method<Config, State> = {
  ...searchMethod,
  id: 'simplesearch-vl',
  title: 'SimpleSearch-VL',
  summary:
    'A vision-language model searches by text and by regions of an image, and sums up pages for itself. Rollouts go where they give a signal.',
  paper: {
    title: 'SimpleSearch-VL: A Simple Recipe for Multimodal Agentic Deep Search',
    url: 'https://arxiv.org/abs/2606.31504',
  },
  config: simplesearchVlConfig,
  training: {
    steps: 150,
    batchSize: 64,
    learningRate: 1e-5,
    schedule: 'cosine',
    warmupSteps: 8,
    loss: { normalize: 'sequence_mean', clipLow: 0.2, clipHigh: 0.28 },
  },
  data: {
    ...searchMethod.data,
    train: { kinds: ['tasks'], description: 'Questions with short answers, with or without images.' },
    questions: {
      kinds: ['tasks'],
      description: 'Questions for the teacher. By default those of `train`.',
      optional: true,
    },
    sft: { kinds: ['conversations'], description: 'Ready-made rollouts, for `init: given`.', optional: true },
  },
  prompts,
  roles: (config) => ({
    policy: { model: 'policy', trained: true },
    ...frozen('teacher', isTaught(config)),
    ...frozen('auditor', config.init === 'evidenceSft'),
    ...frozen('summariser', config.visit && config.summariser === 'external'),
  }),
  needs,
  variants,
  games: { rollout, answer, teach },

  init: async () => firstState(new Date().toISOString().slice(0, 10)),
  nextStage,
  plan,
  advance,
  emit: conversationsIn,
  plansAhead: ({ adaptive, masteredFilter, efficiencyBonus }) =>
    !adaptive.enabled && !masteredFilter && efficiencyBonus === 'off',
  creditsApart: () => true,

  credit: (episodes) =>
    searchEpisodes(episodes).flatMap((episode) => {
      const { rollouts } = episode.outcome;
      const advantages = groupAdvantages(
        rollouts.map((each) => rolloutReward(episode, each)),
        'leave_one_out',
      );
      return rollouts.flatMap((each, i) => turnCredits(episode, each, `question ${episode.index}`, advantages[i]));
    }),

  evaluate: ({ rows, settings }) => answerProblems(rows, settings),
  demonstrations: async (request) => demonstrations(request),
  overview,
};

export const simplesearchVl = withAdaptiveRollout(fixedGroups, adaptation);
