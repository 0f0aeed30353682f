import type { StepReport } from '../../shared/adaptive';

export interface Effort {
  turns: number;
  calls: number;
}

/** A question's right rollouts so far. */
export interface Successes {
  count: number;
  minimum: Effort;
  mean: Effort;
}

export interface State {
  /** The day that the run began, which its prompts give as the date. */
  date: string;
  /** Conversations that the teacher's stage has kept. */
  built: number;
  emptySteps: number;
  /** Keys of retired questions. */
  mastered: string[];
  successes: Record<string, Successes>;
  lastStep: StepReport | null;
  /** The last step's rollouts in quarters, from the quickest. */
  byTime: { seconds: number; accuracy: number }[];
}

export const firstState = (date: string): State => ({
  date,
  built: 0,
  emptySteps: 0,
  mastered: [],
  successes: {},
  lastStep: null,
  byTime: [],
});

export function withSuccess(before: Successes | undefined, effort: Effort): Successes {
  if (!before) return { count: 1, minimum: effort, mean: effort };
  const { count, minimum, mean } = before;
  const each = (value: (key: keyof Effort) => number) => ({ turns: value('turns'), calls: value('calls') });
  return {
    count: count + 1,
    minimum: each((key) => Math.min(minimum[key], effort[key])),
    mean: each((key) => (mean[key] * count + effort[key]) / (count + 1)),
  };
}
