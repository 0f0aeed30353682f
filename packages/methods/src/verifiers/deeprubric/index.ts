import type { Method, Panel } from '@sparring/core';
import { evaluationTable, stepPlot } from '../../shared/charts';
import { corpusNeed, groupCredit, loopNeeds, searchEpisodes } from '../../shared/search';
import { answerProblems } from '../../shared/answer-game';
import { type Tally, tallyPanel } from '../../shared/building';
import { type DeepRubricConfig, deepRubricConfig, variants } from './config';
import { demonstrations } from './demonstrations';
import { prompts } from './prompts';
import { reportGame } from './report-game';
import { advance, emit, plan, stagesOf } from './stages';
import { treeGame } from './tree-game';

const MOST_ISSUES = 12;

const grows = ({ questions }: DeepRubricConfig) => questions === 'trees';
const audits = (config: DeepRubricConfig) => grows(config) && config.builder === 'model' && config.audit;
const asksBuilder = (config: DeepRubricConfig) =>
  grows(config) &&
  (config.builder === 'model' || config.rubricSource === 'search' || config.rubricSource === 'closed_book');

function commonIssues(state: Tally): Panel[] {
  const issues = Object.entries(state)
    .filter(([name]) => name.startsWith('issues/'))
    .sort((a, b) => b[1] - a[1]);
  return tallyPanel('What the audit found', Object.fromEntries(issues.slice(0, MOST_ISSUES)), 'issues');
}

export const deeprubric: Method<DeepRubricConfig, Tally> = {
  id: 'deeprubric',
  title: 'DeepRubric',
  summary:
    'A tree of evidence gives both a research question and its weighted rubric. A model learns to write cited reports that meet it.',
  paper: {
    title: 'DeepRubric: Evidence-Tree Rubric Supervision for Efficient Reinforcement Learning of Deep Research Agents',
    url: 'https://arxiv.org/abs/2606.17029',
  },
  config: deepRubricConfig,
  training: { steps: 140, batchSize: 64, minibatchSize: 32, learningRate: 1e-5, loss: { dualClip: 3 } },
  data: {
    corpus: { ...corpusNeed, description: 'The passages that trees grow from, and that are searched.' },
    train: {
      kinds: ['rubrics', 'tasks'],
      description: 'Questions with rubrics, under `questions: dataset`.',
      optional: true,
    },
  },
  evaluates: ['rubrics', 'tasks'],
  searches: true,
  prompts,
  roles: (config) => ({
    policy: { model: 'policy', trained: true },
    ...(asksBuilder(config) && { builder: { model: 'builder', trained: false } }),
    ...(audits(config) && { auditor: { model: 'auditor', trained: false } }),
    ...(config.sftQuestions > 0 && { teacher: { model: 'teacher', trained: false } }),
  }),
  needs(config) {
    const { judge, tools = [] } = loopNeeds(config);
    return {
      tools: [...new Set([...tools, 'read' as const])],
      judge: judge || config.scorer === 'judge',
      approximations: [
        ...(grows(config) && config.builder === 'rules' ? ['Rules stand in for the builder of trees and rubrics'] : []),
        ...(config.scorer === 'words' ? ['Word overlap stands in for the judge'] : []),
      ],
    };
  },
  variants,
  games: {
    tree: treeGame,
    teach: reportGame('teacher'),
    rollout: reportGame('policy'),
    answer: reportGame('policy', true),
  },

  init: async () => ({}),
  nextStage: ({ config, state, done, steps }) => stagesOf(config, state, steps)[done.length] ?? null,
  plan,
  advance,
  emit,
  credit: (scored) => searchEpisodes(scored).flatMap((episode) => groupCredit(episode, episode.outcome.rollouts)),
  plansAhead: () => true,
  creditsApart: () => true,
  evaluate: ({ rows, settings }) => answerProblems(rows, settings),
  demonstrations: async (request) => demonstrations(request),

  overview: ({ state, series }) => [
    ...tallyPanel('What became of the trees', state, 'trees'),
    ...commonIssues(state),
    ...stepPlot('Report length', 'Tokens', series, { Reports: 'policy/report_tokens' }),
    ...stepPlot('Citations', 'Share', series, {
      Recall: 'policy/citation/recall',
      Precision: 'policy/citation/precision',
    }),
    ...evaluationTable('Latest evaluation', series, {
      Rubric: 'accuracy',
      'Citation recall': 'citation/recall',
      'Tool calls': 'tool_calls',
    }),
  ],
};
