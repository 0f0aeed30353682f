import type { Context, EventBase, GraderName, Task } from '@sparring/core';

export type GradingContext = Pick<Context, 'judge' | 'tool' | 'rubric' | 'grading'>;

export interface GradeRequest extends EventBase {
  grader: GraderName;
  task: Task;
  response: string;
  /** Whether the reply ended at its token limit. */
  truncated?: boolean;
}
