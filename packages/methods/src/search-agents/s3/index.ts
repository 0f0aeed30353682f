import { episodesOf, type Game, type Method, type Role, rewardFromGrade, type Task, UserError } from '@sparring/core';
import {
  annotateRollouts,
  answerResults,
  criticOf,
  criticOrGrpo,
  gaeCredit,
  groupCredit,
  loopNeeds,
  referenceRole,
  rlStage,
  searchMethod,
  under,
} from '../../shared/search';
import { type AnswerInput, answerProblems } from '../../shared/answer-game';
import {
  type Baseline,
  type BaselineOutcome,
  counted,
  type Funnel,
  isYesNo,
  keptTasks,
  playBaseline,
  rowsInStep,
} from './baseline';
import { hasSearcher, type S3Config, s3Config, variants } from './config';
import { demonstrations } from './demonstrations';
import { baselineMetrics, searcherMetrics } from './metrics';
import { baselinePanels, overview, searcherPanels } from './panels';
import { accuracyReward, gainRewards, type Outcome, playSearcher, type S3Episode } from './play';
import { prompts } from './prompts';

const KEPT = 'questions';
const isPpo = (config: S3Config) => hasSearcher(config) && config.algorithm === 'ppo';

const baseline: Game<S3Config, Funnel, AnswerInput, BaselineOutcome> = {
  play: async (ctx, input) => ({ baseline: await playBaseline(ctx, input) }),
  score: ({ problem, outcome: { baseline: own } }) =>
    own ? [rewardFromGrade('answer', own.generation, own.grade, problem.input.task.answers)] : [],
  metrics: baselineMetrics,
  results: answerResults,
  panels: (episode, { config }) => baselinePanels(episode, config),
};

const prepare: typeof baseline = {
  ...baseline,
  play: async (ctx, input) =>
    ctx.config.dropYesNo && isYesNo(input.task) ? { baseline: null } : baseline.play(ctx, input),
};

const answer: Game<S3Config, Funnel, AnswerInput, Outcome> = {
  play: async (ctx, input) => playSearcher(ctx, input, await playBaseline(ctx, input)),
  score: ({ problem, outcome }) => outcome.rollouts.map((each) => accuracyReward(each, problem.input.task)),
  metrics: searcherMetrics,
  results: answerResults,
  panels: searcherPanels,
};

const rollout: typeof answer = {
  ...answer,
  play: (ctx, input) => playSearcher(ctx, input, input.task.meta?.baseline as Baseline),
  score: (episode, view) =>
    answer.score(episode, view).flatMap((each) => gainRewards(each, episode.outcome.baseline, view.config.rewardMode)),
  metrics: (episodes) => under('searcher', searcherMetrics(episodes)),
};

function generatorRole({ generator }: S3Config): Role {
  return generator === 'initial'
    ? { model: 'policy', trained: false, weights: 'initial' }
    : { model: 'generator', trained: false };
}

export const s3: Method<S3Config, Funnel> = {
  ...searchMethod,
  id: 's3',
  title: 's3',
  summary:
    'A searcher picks passages for a frozen generator, and is paid for what they add to its accuracy beyond plain retrieval.',
  paper: {
    title: "s3: You Don't Need That Much Data to Train a Search Agent via RL",
    url: 'https://arxiv.org/abs/2505.14146',
  },
  config: s3Config,
  training: { steps: 20, batchSize: 120, minibatchSize: 30, learningRate: 1e-5, loss: { kl: 0.001, entropy: 0.001 } },
  prompts,
  roles: (config) => ({
    generator: generatorRole(config),
    ...(hasSearcher(config) && { searcher: { model: 'policy', trained: true } }),
    ...(isPpo(config) && referenceRole('policy', config)),
  }),
  companions: (config) => (isPpo(config) ? criticOf('searcher', config) : {}),
  needs(config) {
    const needs = loopNeeds(config);
    const searches = config.mode !== 'direct' && config.mode !== 'cot';
    return {
      tools: needs.tools?.filter((tool) => searches || tool !== 'search'),
      judge: config.grader ? needs.judge : config.scorer === 'genacc' || config.scorer === 'judge',
      abilities: isPpo(config) ? [criticOrGrpo('searcher', config.groupSize)] : [],
      approximations: [
        ...(config.generator === 'initial' ? ["The searcher's weights from before RL stand in for the generator"] : []),
        ...(config.scorer === 'span' && !config.grader ? ['The span check alone stands in for span and judge'] : []),
      ],
    };
  },
  variants,
  games: { prepare, rollout, answer, baseline },

  init: async () => ({ yes_no: 0, solved: 0, failed: 0, kept: 0 }),

  nextStage({ config, done, steps }) {
    if (!hasSearcher(config)) return done.length === 0 ? { kind: 'evaluate', name: 'evaluation', steps: 0 } : null;
    if (done.length === 0)
      return { kind: 'build', name: 'RAG baseline', steps: config.baselineSteps, output: KEPT, outputKind: 'tasks' };
    return done.length === 1 ? rlStage(steps, config.algorithm) : null;
  },

  async plan({ config, data, batchSize, stage, step }) {
    const settings = { samples: config.groupSize, temperature: config.temperature };
    if (stage.kind === 'rl') return answerProblems(await data<Task>(KEPT).draw(batchSize), settings, 'rollout');
    const train = data('train');
    return answerProblems(await train.draw(rowsInStep(train.size, step, stage.steps)), settings, 'prepare');
  },

  emit: (episodes, { config }) => keptTasks(episodes, config),

  advance(episodes, { config, state, stage, step }) {
    const funnel = counted(state, episodes, config);
    if (stage.kind === 'build' && step === stage.steps && funnel.kept === 0)
      throw new UserError(
        `No question is left to train on: plain RAG solves ${funnel.solved}, and ${funnel.yes_no} are yes/no. Use harder questions, or turn off config.filterSolvedByRag or config.dropYesNo.`,
      );
    return funnel;
  },

  async annotate(ctx, episode) {
    if (isPpo(ctx.config)) await annotateRollouts(ctx, episode, (episode as S3Episode).outcome.rollouts, ctx.config);
  },

  plansAhead: () => true,
  creditsApart: (config) => !isPpo(config),

  credit(scored, { config }) {
    const episodes = episodesOf<AnswerInput, Outcome>(scored, 'rollout');
    if (!isPpo(config)) return episodes.flatMap((episode) => groupCredit(episode, episode.outcome.rollouts));
    const played = episodes.flatMap((episode) => episode.outcome.rollouts.map((rollout) => ({ episode, rollout })));
    return gaeCredit('batch', played, config);
  },

  evaluate: ({ config, rows, settings }) => answerProblems(rows, settings, hasSearcher(config) ? 'answer' : 'baseline'),
  demonstrations: async (request) => demonstrations(request),
  overview: ({ state, series }) => overview(state, series),
};
