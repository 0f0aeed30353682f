import {
  createRng,
  episodesOf,
  type KeyedRow,
  type Method,
  type Needs,
  type Passage,
  type Stage,
  type Want,
} from '@sparring/core';
import { evaluationTable, stepPlot } from '../../shared/charts';
import {
  type Brief,
  briefOf,
  builtQuestions,
  callLabels,
  hopCredit,
  type Proposed,
  phaseOf,
  phasesOf,
  proposerDemonstrations,
  solverDemonstrations,
} from '../../shared/proposing';
import { groupCredit, loopNeeds, type SearchOutcome } from '../../shared/search';
import { answerProblems } from '../../shared/answer-game';
import { crossPlaySteps } from '../spice/cross-play';
import { distils, keepsAverage, type PiPlayConfig, piPlayConfig, usesTopK, variants } from './config';
import { crossPlay, crossPlayMatrices } from './cross-play';
import { answer, bestQuestion, examine, study, write } from './play';
import { EXAMINER, prompts, STUDENT } from './prompts';
import { askTeacher, type StudentEpisode, type StudentInput, withDistillation } from './teacher';

const SAMPLED = 'Distillation at the sampled token, not over the likeliest tokens';
const TEACHERS = {
  ema: "The teacher's average is over LoRA factors",
  student: "The teacher has the student's own weights, not their average",
  snapshot: 'The teacher is the student as its phase began, not an average',
};

function needs(config: PiPlayConfig): Needs {
  if (!distils(config)) return { ...loopNeeds(config), approximations: callLabels(config) };
  const sampled = { 'config.distil': 'sampled' };
  const topK: Want = { ability: 'top_k', role: 'student', otherwise: { set: sampled, label: SAMPLED } };
  const ema: Want = {
    ability: 'ema',
    role: 'student',
    otherwise: { set: { ...sampled, 'config.teacher': 'student' }, label: TEACHERS.student },
  };
  return {
    ...loopNeeds(config),
    abilities: [...(usesTopK(config) ? [topK] : []), ...(keepsAverage(config) ? [ema] : [])],
    approximations: [...callLabels(config), TEACHERS[config.teacher], ...(usesTopK(config) ? [] : [SAMPLED])],
  };
}

function stageAt(config: PiPlayConfig, index: number, steps: number): Stage | null {
  if (config.questions === 'dataset') return index === 0 ? { kind: 'rl', name: 'student 1', steps } : null;
  const round = Math.floor(index / 3) + 1;
  return round <= config.rounds ? (phasesOf(config, ['examiner', 'student'], round, steps)[index % 3] ?? null) : null;
}

export const piPlay: Method<PiPlayConfig, null> = {
  id: 'pi-play',
  title: 'π-Play',
  summary:
    'An examiner builds multi-hop questions by searching. A student learns to answer them, helped by a teacher who saw how each was built.',
  paper: {
    title: 'π-Play: Multi-Agent Self-Play via Privileged Self-Distillation without External Data',
    url: 'https://arxiv.org/abs/2604.14054',
  },
  config: piPlayConfig,
  training: {
    steps: 50,
    batchSize: 256,
    learningRate: 1e-5,
    warmupSteps: 2,
    beta2: 0.999,
    weightDecay: 0.01,
    gradClip: 0.1,
    loss: { normalize: 'sequence_mean' },
  },
  data: {
    corpus: { kinds: ['corpus'], description: 'The passages that questions start from, and that are searched.' },
    train: { kinds: ['tasks'], description: 'Questions, only for the baseline `questions: dataset`.', optional: true },
  },
  evaluates: ['tasks', 'corpus'],
  searches: true,
  prompts,
  roles: (config) => ({
    student: { model: 'student', trained: true },
    ...(config.questions === 'examiner' && { examiner: { model: 'examiner', trained: true } }),
    ...(distils(config) &&
      !keepsAverage(config) && {
        teacher: { model: 'student', trained: false, weights: config.teacher === 'snapshot' ? 'initial' : 'current' },
      }),
  }),
  companions: (config) => ({
    ...(keepsAverage(config) && {
      teacher: { kind: 'average', of: 'student', rate: config.teacher === 'ema' ? config.tau : 1 },
    }),
  }),
  needs,
  variants,
  games: { examine, write, study, answer, crossPlay },

  nextStage: ({ config, done, steps }) => stageAt(config, done.length, steps),

  async plan(planning) {
    const { config, stage, data, batchSize, rng } = planning;
    const { phase, round } = phaseOf(stage);
    if (phase !== 'student') {
      const [game, count] = phase === 'examiner' ? ['examine', 1] : ['write', config.samplesPerPrompt];
      return (await data<Passage>('corpus').draw(batchSize)).map((row) =>
        briefOf(row, game, count, config.hopMix, rng),
      );
    }
    const questions = config.questions === 'dataset' ? data('train') : builtQuestions(planning, round);
    const lambda = distils(config) ? (config.lambda[round - 1] ?? config.lambda.at(-1) ?? 0) : 0;
    const problems = answerProblems(
      await questions.draw(batchSize),
      { samples: config.groupSize, temperature: config.temperature },
      'study',
    );
    return problems.map((problem) => ({ ...problem, input: { ...problem.input, lambda } }));
  },

  emit: (episodes) => episodesOf<Brief, Proposed>(episodes, 'write').flatMap(bestQuestion),

  async annotate(ctx, episode) {
    const studied = episode as StudentEpisode;
    if (episode.problem.game === 'study' && studied.problem.input.lambda > 0) await askTeacher(ctx, studied);
  },

  credit: (scored) => [
    ...hopCredit(scored, 'examine'),
    ...episodesOf<StudentInput, SearchOutcome>(scored, 'study').flatMap((episode) =>
      groupCredit(episode, episode.outcome.rollouts).map((credit) => withDistillation(episode, credit)),
    ),
  ],

  evaluate({ kind, rows, settings, config, final, checkpoints }) {
    if (kind === 'tasks') return answerProblems(rows, settings);
    if (!final || config.questions === 'dataset') return [];
    const steps = crossPlaySteps(checkpoints, config.crossPlay);
    return (rows as KeyedRow<Passage>[]).map((row) => {
      const problem = briefOf(row, 'crossPlay', settings.samples, config.hopMix, createRng(row.key));
      return { ...problem, input: { ...problem.input, steps } };
    });
  },

  demonstrations: async (request) => [
    ...(request.config.questions === 'examiner' ? proposerDemonstrations(request, EXAMINER) : []),
    ...solverDemonstrations(request, STUDENT),
  ],

  overview: ({ series }) => [
    ...evaluationTable('Latest evaluation', series, {
      EM: 'em',
      Searches: 'searches',
      'Query redundancy': 'query_redundancy',
    }),
    ...stepPlot('Rewards, phase by phase', 'Reward', series, {
      Examiner: 'examiner/reward',
      Student: 'student/reward',
    }),
    ...crossPlayMatrices(series),
  ],
};
