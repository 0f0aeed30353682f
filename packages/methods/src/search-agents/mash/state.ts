import { deriveSeed, type Task } from '@sparring/core';
import type { Tally } from '../../shared/building';

export interface MashState {
  /** The steps of the build stages, and what the writer made. */
  tally: Tally;
  /** The probe's table, by `questionId`. */
  known: Record<string, number>;
  /** Under `minScope: history`, the fewest searches of any right rollout so far, by `questionId`. */
  fewest: Record<string, number>;
}

/** Short, since the state is stored with every step, and from the text, so that it holds across datasets. */
export const questionId = ({ question }: Pick<Task, 'question'>) =>
  [0, 1].map((part) => deriveSeed(part, question).toString(36)).join('.');

/** From this run's probe, or from an earlier run's, whose table is a dataset with `meta.known`. */
export function knownOf(task: Task, { known }: MashState): number | undefined {
  const stored = task.meta?.known;
  return known[questionId(task)] ?? (typeof stored === 'number' && stored >= 0 && stored <= 1 ? stored : undefined);
}
