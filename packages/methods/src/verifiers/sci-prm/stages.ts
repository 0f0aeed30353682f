import {
  type Conversation,
  episodesOf,
  type Planning,
  type Problem,
  type Row,
  type ScoredEpisode,
  type Stage,
  type StepView,
  type Task,
  UserError,
} from '@sparring/core';
import { buildStage, drawOnce, type Tally } from '../../shared/building';
import { labels, type SciPrmConfig } from './config';
import { singleSteps, splitOf } from './judge-data';
import { labelledTrajectory, rowOf, type Trajectory } from './trajectory';

export type View = StepView<SciPrmConfig, Tally>;

const SFT_WARMUP = 0.05;
const RL_WARMUP = 0.01;

function counted(state: Tally, dataset: string, fix: string): number {
  const rows = state[`rows/${dataset}`];
  if (!rows) throw new UserError(`The dataset "${dataset}" came out empty. ${fix}`);
  return rows;
}

export function nextStage({
  config,
  state,
  done,
  steps,
}: {
  config: SciPrmConfig;
  state: Tally;
  done: Stage[];
  steps: number;
}): Stage | null {
  const { stages, sftEpochs, sftBatchSize, sftLearningRate } = config;
  const due = (name: string) => !done.some((stage) => stage.name === name);
  const warming = (count: number, share: number) => ({
    steps: count,
    schedule: { schedule: 'cosine', warmupSteps: Math.round(count * share) } as const,
  });
  const labelled = () =>
    counted(state, 'labelled', 'Read an episode: the rows may lack steps, or the labeller may have failed.');
  const more = 'Label more questions, or change config.sftShare.';
  if (stages.length === 0) return due('evaluation') ? { kind: 'evaluate', name: 'evaluation', steps: 0 } : null;
  if (labels(config) && due('labelled')) return buildStage('labelled', 'tasks', config.questions);
  if (stages.includes('sft') && due('chats')) return buildStage('chats', 'conversations', labelled());
  if (stages.includes('sft') && due('sft')) {
    const count = Math.ceil((counted(state, 'chats', more) * sftEpochs) / sftBatchSize);
    const settings = {
      batchSize: sftBatchSize,
      learningRate: sftLearningRate,
      evaluate: !stages.includes('rl') && !stages.includes('policy'),
    };
    return { kind: 'sft', name: 'sft', role: 'judge', data: 'chats', ...warming(count, SFT_WARMUP), ...settings };
  }
  if (stages.includes('rl') && due('steps')) return buildStage('steps', 'tasks', labelled());
  if (stages.includes('rl') && due('judge') && counted(state, 'steps', more))
    return { kind: 'rl', name: 'judge', ...warming(steps, RL_WARMUP) };
  if (stages.includes('policy') && due('policy'))
    return { kind: 'rl', name: 'policy', ...warming(config.policySteps ?? steps, RL_WARMUP) };
  return null;
}

export const problemOf = <Input>(game: string, key: string, { question }: Task, input: Input): Problem<Input> => ({
  game,
  key,
  title: question,
  input,
});

export async function plan(planning: Planning<SciPrmConfig, Tally>): Promise<Problem[]> {
  const { config, stage, data, batchSize } = planning;
  if (stage.name === 'policy')
    return (await data<Task>('train').draw(batchSize)).map(({ key, row }) => problemOf('rollout', key, row, row));
  if (stage.name === 'judge')
    return (await data<Task>('steps').draw(batchSize)).map((each) =>
      problemOf('verdicts', each.key, each.row, labelledTrajectory(each)),
    );
  if (stage.name === 'labelled')
    return (await drawOnce<Task>(planning, 'train', config.questions)).map(({ key, row }) =>
      problemOf('label', key, row, row),
    );
  const [game, split] = stage.name === 'chats' ? ['chats', 'sft'] : ['cut', 'rl'];
  return (await drawOnce<Task>(planning, 'labelled', Infinity))
    .map((each) => problemOf(game, each.key, each.row, labelledTrajectory(each)))
    .filter(({ input }) => splitOf(input, config) === split);
}

export const labelledIn = (episodes: ScoredEpisode[]) =>
  episodesOf<Task, Trajectory>(episodes, 'label').map(({ outcome }) => outcome);

export function emit(episodes: ScoredEpisode[], { config, state }: View): Row[] {
  const validShare = config.validSteps / (state['valid steps for RL'] ?? 1);
  return [
    ...labelledIn(episodes)
      .filter((each) => each.labels.some(Boolean))
      .map(rowOf),
    ...episodesOf<Trajectory, Conversation[]>(episodes, 'chats').flatMap(({ outcome }) => outcome),
    ...episodesOf<Trajectory, null>(episodes, 'cut').flatMap(({ problem }) =>
      singleSteps(problem.input, validShare).map(rowOf),
    ),
  ];
}
