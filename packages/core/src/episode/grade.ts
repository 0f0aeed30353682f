import type { Criterion } from '../rows';
import type { Status } from './status';

/** `auto` picks by the task: its tests, choices or rubric, else maths or exact match by the look of its answer. */
export const GRADERS = ['auto', 'math', 'choice', 'exact', 'f1', 'cover', 'code', 'judge', 'rubric'] as const;
export type GraderName = (typeof GRADERS)[number];

/** Whether the spec must have a model for the role `judge`. */
export function usesJudge(grader: GraderName | null | undefined): boolean {
  return grader === 'judge' || grader === 'rubric';
}

export interface CriterionVerdict extends Criterion {
  met: boolean;
  reason: string;
}

export interface Grade {
  status: Status;
  /** From 0 to 1; null exactly when the status is a failure. */
  score: number | null;
  /** Null exactly when the status is a failure. */
  correct: boolean | null;
  /** The answer as found in the response. */
  extracted: string | null;
  /** What was compared, for people to read. */
  normalized?: { gold: string; response: string };
  /** Why, in a sentence: the rule that matched, the failing test, the judge's reason, or the failure's cause. */
  reason?: string;
  verdicts?: CriterionVerdict[];
}
