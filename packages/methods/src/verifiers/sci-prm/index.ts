import {
  episodesOf,
  type KeyedRow,
  type Method,
  type Needs,
  type Role,
  type Task,
  type ToolName,
} from '@sparring/core';
import { corpusNeed } from '../../shared/search';
import type { Tally } from '../../shared/building';
import { refill, verdictCredit } from '../../shared/verdict-training';
import type { Candidate } from './candidates';
import { labels, type SciPrmConfig, sciPrmConfig, trainsJudge, variants } from './config';
import { demonstrations } from './demonstrations';
import { chats, cut } from './judge-data';
import { review, verdictGroup } from './judging';
import { label } from './label';
import { overview } from './panels';
import { bestOfN, policyCredit, rollout } from './policy';
import { prompts, trainedForm } from './prompts';
import { advance, emit, nextStage, plan, problemOf } from './stages';
import { hasSteps, labelledTrajectory } from './trajectory';

function roles(config: SciPrmConfig): Record<string, Role> {
  const { generator, labeller, stages, judge } = config;
  const writes = labels(config) && labeller !== 'given';
  const continues = labeller === 'rollouts' || labeller === 'both';
  return {
    policy: { model: 'policy', trained: stages.includes('policy') },
    ...((judge === 'model' || trainsJudge(config)) && { judge: { model: 'judge', trained: trainsJudge(config) } }),
    ...(writes && (generator || continues) && { generator: { model: generator ?? 'policy', trained: false } }),
    ...(writes && (labeller === 'llm' || labeller === 'both') && { labeller: { model: 'teacher', trained: false } }),
  };
}

function needs(config: SciPrmConfig): Needs {
  const generic = config.selector === 'generic' || config.reward === 'generic';
  const tools: ToolName[] = generic ? [...config.tools, 'rerank'] : config.tools;
  const approximations = [
    labels(config) && config.labeller === 'arithmetic' && 'A rule that checks sums stands in for the step labeller',
    config.history === 'gold' && 'The judge is evaluated after the gold verdicts on earlier steps',
    config.doiEvidence && 'The judge sees DOI records',
    !config.executeTools && "The policy's tool calls are not run",
  ].filter((each) => typeof each === 'string');
  return { tools, approximations };
}

export const sciPrm: Method<SciPrmConfig, Tally> = {
  id: 'sci-prm',
  title: 'Sci-PRM',
  summary:
    'Trains a judge of single steps, code and citations included, to choose among solutions or to reward a policy.',
  paper: {
    title: 'Sci-PRM: A Tool Aware Process Reward Model for Scientific Reasoning Verification',
    url: 'https://arxiv.org/abs/2606.04579',
  },
  config: sciPrmConfig,
  // The paper trains LoRA adapters, so its rate stands. The steps are one pass over its 27,300 prompts.
  training: { steps: 3413, batchSize: 8, learningRate: 5e-7, loss: { kl: 0.001 } },
  data: {
    train: {
      kinds: ['tasks'],
      description: 'Questions with answers. A row may bring its own `steps`, and their labels.',
    },
    corpus: corpusNeed,
  },
  evaluates: ['tasks'],
  searches: true,
  prompts,
  roles,
  needs,
  variants,
  games: { label, chats, cut, verdicts: verdictGroup, rollout, review, select: bestOfN },

  init: async () => ({}),
  nextStage,
  plan,
  schedule: async (planning) => (planning.stage.name === 'judge' ? refill(planning, () => plan(planning)) : {}),
  credit: (episodes, { config, stage }) =>
    stage.name === 'judge'
      ? verdictCredit(episodes, config, stage.batchSize)
      : episodesOf<Task, Candidate[]>(episodes, 'rollout').flatMap((episode) => policyCredit(episode, config)),
  // Only build stages change the state.
  plansAhead: () => true,
  creditsApart: ({ dynamicSampling, stages }) => !dynamicSampling || !stages.includes('rl'),
  emit,
  advance,

  /** Rows with steps measure the judge. Plain questions measure best-of-N. */
  evaluate(evaluation) {
    const rows = evaluation.rows as KeyedRow<Task>[];
    const stepped = rows.some(({ row }) => hasSteps(row));
    return rows.map(({ key, row }) =>
      stepped ? problemOf('review', key, row, labelledTrajectory({ key, row })) : problemOf('select', key, row, row),
    );
  },

  demonstrations: async (request) => demonstrations(request),
  asGrader: (settings) => (trainsJudge(settings.config) ? { process: trainedForm(settings) } : {}),
  overview,
};
