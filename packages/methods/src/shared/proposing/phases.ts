import { type DataAccess, type Stage, type Task, UserError } from '@sparring/core';
import type { ProposingConfig } from './config';

const BUILD_BATCH = 256;

/** A stage is named for its phase and its round. */
export function phaseOf({ name }: Pick<Stage, 'name'>): { phase: string; round: number } {
  const [phase = '', round] = name.split(' ');
  return { phase, round: Number(round) };
}

const builtName = (round: number) => `questions-${round}`;

/** One round: the proposer trains, writes a dataset, and the solver trains on it. */
export function phasesOf(
  { prompts }: ProposingConfig,
  [proposer, solver]: [string, string],
  round: number,
  steps: number,
): Stage[] {
  const builds = Math.ceil(prompts / BUILD_BATCH);
  return [
    { kind: 'rl', name: `${proposer} ${round}`, steps, evaluate: false, loss: { kind: 'importance_sampling', kl: 0 } },
    {
      kind: 'build',
      name: `questions ${round}`,
      output: builtName(round),
      outputKind: 'tasks',
      steps: builds,
      batchSize: Math.ceil(prompts / builds),
    },
    { kind: 'rl', name: `${solver} ${round}`, steps },
  ];
}

export function builtQuestions({ data }: DataAccess, round: number) {
  const questions = data<Task>(builtName(round));
  if (questions.size > 0) return questions;
  throw new UserError(
    'No valid question was written in this round. Give the model a warm start, or raise config.prompts.',
  );
}
