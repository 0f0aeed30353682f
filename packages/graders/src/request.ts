import { type Context, type EventBase, type GraderName, type Readable, replyOf, type Task } from '@sparring/core';

export type GradingContext = Pick<Context, 'judge' | 'tool' | 'rubric' | 'grading'>;

export interface GradeRequest extends EventBase {
  grader: GraderName;
  task: Task;
  response: string;
  /** Whether the reply ended at its token limit, or inside a thought. */
  truncated?: boolean;
}

/** What a grader is given of a generation: its visible reply. */
export function responseOf(generation: Readable): Pick<GradeRequest, 'response' | 'truncated'> {
  const { visible, truncated } = replyOf(generation);
  return { response: visible, truncated };
}
