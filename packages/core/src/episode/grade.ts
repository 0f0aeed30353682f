import type { Criterion } from '../rows';
import type { Status } from './status';

/** How a judge is asked that answers in free text. A retry repeats the prompt as it is, which a trained judge needs. */
export interface TextJudging {
  opening?: string;
  stop?: string[];
  /** Replies to ask for at most. */
  attempts: number;
  /** Verdict words to weigh against each other, in the place of the last of them in the reply. */
  weigh?: string[];
  /** Where in the visible reply the word to weigh begins, if it need not be the last. Undefined weighs nothing. */
  weighAt?(reply: string): number | undefined;
}

export interface JudgeText {
  /** The visible reply. */
  text: string;
  thought?: string;
  /** Whether it ended at the token limit, or inside a thought. */
  cut: boolean;
  /** Of each word of `weigh`. A chat endpoint gives none. */
  logprobs?: number[];
}

export interface CriterionVerdict extends Criterion {
  met: boolean;
  /** How far it is met, from 0 to 1, where the judge rates it on a scale. */
  degree?: number;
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
  /** How the score came about, where it is more than right or wrong. Inputs stand in braces. */
  working?: { formula: string; inputs: Record<string, number | string | boolean | null> };
}
