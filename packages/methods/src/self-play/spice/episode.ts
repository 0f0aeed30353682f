import type { Context, Grade, GraderName, Passage, ScoredEpisode } from '@sparring/core';
import type { SpiceConfig } from './config';
import type { AnswerType, Fault, SpiceTask } from './task';

export type SpiceContext = Context<SpiceConfig, null>;

export interface Format {
  kind: 'mcq' | 'free_form';
  answerType?: AnswerType;
  reason?: string;
  /** The call that chose it, if one did. */
  generation?: string;
}

/** What the Challenger works from. The Reasoner sees none of it. */
export interface Brief {
  /** Null without grounding. */
  document: string | null;
  format: Format;
}

export interface Sampling {
  temperature: number;
  /** These two replace the Reasoner's own. */
  maxTokens?: number;
  grader?: GraderName;
}

export interface Answer {
  generation: string;
  grade: Grade;
}

export interface ChallengerAttempt {
  generation: string;
  /** Exactly one of `task` and `fault` is set. */
  task?: SpiceTask;
  fault?: Fault;
  /** Whether it is in the Challenger's group. Only these are answered, scored and trained. */
  kept: boolean;
  answers: Answer[];
}

export interface DocumentInput {
  passage: Passage | null;
}

export interface EvaluationInput extends DocumentInput, Sampling {
  /** Challenger attempts, all of them kept. */
  attempts: number;
}

export interface Round extends Brief {
  attempts: ChallengerAttempt[];
  /** The attempts whose answers are the Reasoner's training groups. */
  picked: string[];
  /** The attempts ended early, by `giveUpAfter`. */
  gaveUp?: boolean;
}
export type RoundEpisode = ScoredEpisode<DocumentInput, Round>;
