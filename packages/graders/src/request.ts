import { type Context, type EventBase, type GraderName, type Readable, replyOf, type Task } from '@sparring/core';

export type GradingContext = Pick<Context, 'judge' | 'tool' | 'rubric' | 'grading'>;

/** A turn of an agent, without its thought. */
export interface AgentTurn {
  said: string;
  queries: string[];
  /** What the environment answered. It never comes from the model. */
  observation?: string;
}

export interface GradeRequest extends EventBase {
  grader: GraderName;
  task: Task;
  response: string;
  /** Whether the reply ended at its token limit, or inside a thought. */
  truncated?: boolean;
  /** How an agent came to `response`, for the graders that score its steps. */
  turns?: readonly AgentTurn[];
}

/** What a grader is given of a generation: its visible reply. */
export function responseOf(generation: Readable): Pick<GradeRequest, 'response' | 'truncated'> {
  const { visible, truncated } = replyOf(generation);
  return { response: visible, truncated };
}
