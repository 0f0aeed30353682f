import { type KeyedRow, type Planning, type Problem, type Stage, UserError, type View } from '@sparring/core';
import { answerProblems } from '../../shared/answer-game';
import type { Config } from './config';
import type { State } from './state';

const BUILT = 'trajectories';
/** The paper's supervised rate falls from 2e-5 to 5e-7. */
const SFT_FLOOR = 0.025;

export const isTaught = ({ init }: Config) => init === 'rawSft' || init === 'evidenceSft';

export function nextStage({
  config,
  state,
  done,
  steps,
}: View<Config, State> & { done: Stage[]; steps: number }): Stage | null {
  const { init, sftRows, sftEpochs, sftBatchSize, sftLearningRate: learningRate } = config;
  const batches = (rows: number, epochs: number) => {
    const batchSize = Math.max(1, Math.min(sftBatchSize, rows));
    return { batchSize, steps: Math.ceil((rows * epochs) / batchSize) };
  };
  const stages: (Stage | false)[] = [
    isTaught(config) && {
      kind: 'build',
      name: 'teach',
      output: BUILT,
      outputKind: 'conversations',
      ...batches(sftRows, 1),
    },
    init !== 'none' && {
      kind: 'sft',
      name: 'sft',
      role: 'policy',
      data: init === 'given' ? 'sft' : BUILT,
      learningRate,
      schedule: { schedule: 'cosine', warmupSteps: 0, floor: SFT_FLOOR },
      ...batches(init === 'given' ? sftRows : state.built, sftEpochs),
    },
    { kind: 'rl', name: 'rl', steps },
  ];
  return stages.filter((stage) => stage !== false)[done.length] ?? null;
}

/** Passes over retired questions, unless a whole epoch holds too few others. */
async function drawUnmastered({ data, state, batchSize }: Planning<Config, State>): Promise<KeyedRow[]> {
  const [source, mastered] = [data('train'), new Set(state.mastered)];
  const rows: KeyedRow[] = [];
  for (let passed = 0; rows.length < batchSize; ) {
    const drawn = await source.draw(batchSize - rows.length);
    const fresh = passed > 2 * source.size ? drawn : drawn.filter(({ key }) => !mastered.has(key));
    passed = fresh.length > 0 && passed <= 2 * source.size ? 0 : passed + drawn.length;
    rows.push(...fresh);
  }
  return rows;
}

export async function plan(planning: Planning<Config, State>): Promise<Problem[]> {
  const { config, state, stage, data, hasData, batchSize } = planning;
  if (stage.kind === 'build') {
    const rows = await data(hasData('questions') ? 'questions' : 'train').draw(batchSize);
    return answerProblems(rows, { samples: 1, temperature: 0 }, 'teach');
  }
  if (state.emptySteps >= config.emptySteps) {
    throw new UserError(
      `${state.emptySteps} steps in a row had no group with both a right and a wrong rollout, so nothing is being learnt. Start from supervised training, or use questions of another difficulty.`,
    );
  }
  const settings = { samples: config.groupSize, temperature: config.temperature };
  return answerProblems(await drawUnmastered(planning), settings, 'rollout');
}
