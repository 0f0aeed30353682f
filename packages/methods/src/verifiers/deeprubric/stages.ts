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
  type Task,
} from '@sparring/core';
import { answerProblems } from '../../shared/answer-game';
import { buildStage, drawOnce, type Tally } from '../../shared/building';
import { conversationOf, searchEpisodes } from '../../shared/search';
import { withOurCalls } from '../../shared/search/tool-turns';
import type { Built } from './building';
import type { DeepRubricConfig } from './config';
import type { Report } from './rewards';

export const QUESTIONS = 'questions';
export const TRAJECTORIES = 'trajectories';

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

export function trajectories(episodes: readonly ScoredEpisode[]): Conversation[] {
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

export const builtIn = (episodes: readonly ScoredEpisode[]) =>
  episodesOf<unknown, Built>(episodes, 'tree').map(({ outcome }) => outcome);

export const emit = (episodes: ScoredEpisode[]): Row[] => [
  ...builtIn(episodes).flatMap(({ task }) => task ?? []),
  ...trajectories(episodes),
];
