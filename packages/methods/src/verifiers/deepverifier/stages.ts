import { type KeyedRow, type Method, type Problem, type Task, UserError } from '@sparring/core';
import { buildStage, type Tally } from '../../shared/building';
import type { DeepVerifierConfig } from './config';
import type { LoopInput } from './play';

const OUTPUT = 'distillation';

export function problemsOf(game: string, rows: KeyedRow[], input: Omit<LoopInput, 'task'>): Problem<LoopInput>[] {
  return (rows as KeyedRow<Task>[]).map(({ key, row: task }) => ({
    game,
    key,
    title: task.question,
    input: { task, ...input },
  }));
}

export const nextStage: Method<DeepVerifierConfig, Tally>['nextStage'] = ({ config, state, done, steps }) => {
  if (done.length === 0) return buildStage(OUTPUT, 'conversations', Math.max(config.trajectories, config.solverRows));
  if (!state['funnel/rows'])
    throw new UserError(
      'The distillation data is empty. It needs right answers that were accepted and wrong ones that were rejected: verify more tasks.',
    );
  if (done.length > 1) return null;
  return config.student
    ? { kind: 'sft', name: 'sft', role: 'student', data: OUTPUT, steps, evaluate: true }
    : { kind: 'evaluate', name: 'evaluation', steps: 0 };
};
