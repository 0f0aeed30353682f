import { type ScoredEpisode, type StepView, UserError } from '@sparring/core';
import { stepsKey, type Tally, tallied } from '../../shared/building';
import type { DeepRubricConfig } from './config';
import { builtIn, QUESTIONS, TRAJECTORIES, trajectories } from './stages';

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
