import {
  type Conversation,
  episodesOf,
  generationById,
  type KeyedRow,
  type Passage,
  type Planning,
  type Problem,
  type Row,
  range,
  type ScoredEpisode,
  type Stage,
  type StepView,
  type Task,
  UserError,
} from '@sparring/core';
import { conversationOf, searchEpisodes } from '../search';
import { answerProblems } from '../shared/answer-game';
import { buildStage, drawOnce, stepsKey, type Tally, tallied } from '../shared/building';
import { withOurCalls } from '../shared/tool-turns';
import type { Built } from './building';
import type { DeepRubricConfig } from './config';
import type { Report } from './rewards';

const QUESTIONS = 'questions';
const TRAJECTORIES = 'trajectories';

export function stagesOf(config: DeepRubricConfig, tally: Tally, steps: number): Stage[] {
  const sftSteps = Math.ceil((config.sftEpochs * (tally['taught/kept'] ?? 0)) / config.sftBatchSize);
  const coldStart: Stage[] = [
    { kind: 'build', name: TRAJECTORIES, output: TRAJECTORIES, outputKind: 'conversations', steps: 1 },
    {
      kind: 'sft',
      name: 'cold start',
      role: 'policy',
      data: TRAJECTORIES,
      steps: sftSteps,
      batchSize: config.sftBatchSize,
      learningRate: config.sftLearningRate,
      schedule: { schedule: 'cosine', warmupSteps: Math.round(sftSteps / 10) },
      evaluate: !config.rl,
    },
  ];
  return [
    ...(config.questions === 'trees' ? [buildStage(QUESTIONS, 'rubrics', config.trees)] : []),
    ...(config.sftQuestions > 0 ? coldStart : []),
    ...(config.rl ? [{ kind: 'rl' as const, name: 'training', steps }] : []),
  ];
}

export async function plan(planning: Planning<DeepRubricConfig, Tally>): Promise<Problem[]> {
  const { config, stage, data, batchSize } = planning;
  if (stage.name === QUESTIONS) {
    return (await drawOnce<Passage>(planning, 'corpus', config.trees)).map(({ key, row }) => {
      const topic = row.title || row.text.split(/\s+/).slice(0, 12).join(' ');
      return { game: 'tree', key, title: topic, input: { topic } };
    });
  }
  const questions = data<Task>(config.questions === 'trees' ? QUESTIONS : 'train');
  // RL keeps at least half of the questions.
  const taught = await questions.rows(range(Math.min(config.sftQuestions, Math.floor(questions.size / 2))));
  if (stage.kind === 'build') return answerProblems(taught, { samples: 1, temperature: config.temperature }, 'teach');
  const held = new Set(taught.map(({ key }) => key));
  const drawn: KeyedRow<Task>[] = [];
  while (drawn.length < batchSize)
    drawn.push(...(await questions.draw(batchSize - drawn.length)).filter(({ key }) => !held.has(key)));
  return answerProblems(drawn, { samples: config.groupSize, temperature: config.temperature }, 'rollout');
}

function trajectories(episodes: readonly ScoredEpisode[]): Conversation[] {
  return searchEpisodes<Report>(episodes, 'teach').flatMap((episode) =>
    episode.outcome.rollouts
      .filter(
        ({ answer, calls, steps }) =>
          answer && calls > 0 && !steps.at(-1)?.repaired && steps.every(({ action }) => action.kind !== 'invalid'),
      )
      .map(({ id, steps }) => ({
        messages: conversationOf(generationById(episode, id).messages, { steps: steps.map(withOurCalls) }),
      })),
  );
}

const builtIn = (episodes: readonly ScoredEpisode[]) =>
  episodesOf<unknown, Built>(episodes, 'tree').map(({ outcome }) => outcome);

export const emit = (episodes: ScoredEpisode[]): Row[] => [
  ...builtIn(episodes).flatMap(({ task }) => task ?? []),
  ...trajectories(episodes),
];

export function advance(episodes: ScoredEpisode[], { state, stage }: StepView<DeepRubricConfig, Tally>): Tally {
  if (stage.kind !== 'build') return state;
  const built = builtIn(episodes);
  const next = tallied(state, [
    stepsKey(stage),
    ...built.flatMap(({ fate, audit }) => [
      `trees/${fate.replace('_', ' ')}`,
      ...(audit?.issues ?? []).slice(0, 3).map((tag) => `issues/${tag.toLowerCase().slice(0, 40)}`),
    ]),
    ...trajectories(episodes).map(() => 'taught/kept'),
  ]);
  if (stage.name === TRAJECTORIES && !next['taught/kept'])
    throw new UserError(
      'The teacher wrote no report that called a tool and kept to the format. Use a stronger teacher, or set config.sftQuestions to 0.',
    );
  if (
    stage.name === QUESTIONS &&
    next[stepsKey(stage)] === stage.steps &&
    !next['trees/kept'] &&
    !next['trees/revised']
  )
    throw new UserError(
      `No tree gave a question. ${built.find(({ error }) => error)?.error ?? 'Use a larger corpus, or another builder.'}`,
    );
  return next;
}
