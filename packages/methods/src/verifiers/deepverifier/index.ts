import {
  type Conversation,
  episodesOf,
  graderNeeds,
  type KeyedRow,
  type Method,
  type Problem,
  type ScoredEpisode,
  type Task,
  UserError,
} from '@sparring/core';
import { corpusNeed } from '../../shared/search';
import { buildStage, drawOnce, stepsKey, type Tally, tallied } from '../../shared/building';
import { type DeepVerifierConfig, deepVerifierConfig, variants } from './config';
import { demonstrations } from './demonstrations';
import { conversationsOf, type LoopEpisode, type LoopInput, loop, marksOf, verification } from './games';
import { keptForDistillation } from './metrics';
import { overview } from './panels';
import { prompts, verifierOf } from './prompts';

const OUTPUT = 'distillation';

function problemsOf(game: string, rows: KeyedRow[], input: Omit<LoopInput, 'task'>): Problem<LoopInput>[] {
  return (rows as KeyedRow<Task>[]).map(({ key, row: task }) => ({
    game,
    key,
    title: task.question,
    input: { task, ...input },
  }));
}

/** Only verifications in which every stage was readable and every look-up worked can teach. */
function usableIn(episodes: ScoredEpisode[]) {
  return (episodesOf(episodes, 'verification') as LoopEpisode[]).flatMap((episode) =>
    episode.outcome.flatMap((played) => {
      const { answer, investigation: found } = played.rounds[0] ?? {};
      const sound = answer && found?.faults.length === 0 && !found.checks.some(({ failure }) => failure);
      return sound ? marksOf(episode, played).map((mark) => ({ ...mark, episode })) : [];
    }),
  );
}

function emit(episodes: ScoredEpisode[], { config }: { config: DeepVerifierConfig }): Conversation[] {
  return [
    ...keptForDistillation(usableIn(episodes), config).flatMap(({ episode }) => conversationsOf(episode)),
    ...episodesOf<Conversation, null>(episodes, 'mix').map(({ problem }) => problem.input),
  ];
}

export const deepverifier: Method<DeepVerifierConfig, Tally> = {
  id: 'deepverifier',
  title: 'DeepVerifier',
  summary:
    "A verifier checks a research agent's answer with a few look-ups, and has it retry with feedback. It needs no training.",
  paper: {
    title:
      'Inference-Time Scaling of Verification: Self-Evolving Deep Research Agents via Test-Time Rubric-Guided Verification',
    url: 'https://arxiv.org/abs/2601.15808',
  },
  config: deepVerifierConfig,
  training: { steps: 0, batchSize: 32, learningRate: 1e-4 },
  data: {
    train: {
      kinds: ['tasks'],
      description:
        'Questions with answers, to build distillation data from. Needed only when training.steps is above 0.',
    },
    solver: {
      kinds: ['conversations'],
      description: "A research agent's own conversations, to mix into that data.",
      optional: true,
    },
    corpus: corpusNeed,
  },
  evaluates: ['tasks'],
  searches: true,
  prompts,
  roles: ({ student }) => ({
    ...Object.fromEntries(
      ['solver', 'decomposer', 'checker', 'judge'].map((role) => [role, { model: 'policy', trained: false }]),
    ),
    ...(student && { student: { model: student, trained: true } }),
  }),
  needs: ({ python, matcher }) => ({
    tools: ['search', 'read', ...(python ? (['python'] as const) : []), ...graderNeeds(matcher).tools],
  }),
  variants,
  games: { loop, verification, mix: { play: async () => null, score: () => [] } },

  init: async () => ({}),
  nextStage({ config, state, done, steps }) {
    if (done.length === 0) return buildStage(OUTPUT, 'conversations', Math.max(config.trajectories, config.solverRows));
    if (!state['funnel/rows'])
      throw new UserError(
        'The distillation data is empty. It needs right answers that were accepted and wrong ones that were rejected: verify more tasks.',
      );
    if (done.length > 1) return null;
    return config.student
      ? { kind: 'sft', name: 'sft', role: 'student', data: OUTPUT, steps, evaluate: true }
      : { kind: 'evaluate', name: 'evaluation', steps: 0 };
  },

  async plan(planning) {
    const { trajectories, solverRows, matcher, finalPick } = planning.config;
    const tasks = await drawOnce(planning, 'train', trajectories);
    const mixed = solverRows > 0 ? await drawOnce<Conversation>(planning, 'solver', solverRows) : [];
    return [
      ...problemsOf('verification', tasks, { samples: 1, temperature: 0, matcher, finalPick }),
      ...mixed.map(({ key, row }) => ({ game: 'mix', key, title: 'A conversation of the solver data', input: row })),
    ];
  },
  credit: () => [],
  emit,
  advance(episodes, view) {
    const usable = usableIn(episodes);
    const agrees = usable.filter(({ right, score }) => right === (score ?? 0) >= view.config.acceptThreshold);
    const named = (name: string, items: readonly unknown[]) => items.map(() => `funnel/${name}`);
    return tallied(view.state, [
      stepsKey(view.stage),
      ...named('verified', episodesOf(episodes, 'verification')),
      ...named('without a fault', usable),
      ...named('agreeing with the gold', agrees),
      ...named('kept after balancing', keptForDistillation(usable, view.config)),
      ...named('rows', emit(episodes, view)),
    ]);
  },

  evaluate: ({ rows, config, settings: { samples, temperature, maxTokens, grader } }) =>
    problemsOf('loop', rows, {
      samples,
      temperature,
      maxTokens,
      matcher: grader ?? config.matcher,
      finalPick: config.finalPick,
      role: config.student ? 'student' : undefined,
    }),

  demonstrations,
  asGrader(settings) {
    const { reward: _, acceptThreshold: __, ...trained } = verifierOf(settings);
    return { investigate: trained };
  },
  overview,
};
