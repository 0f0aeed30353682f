import type { Grade } from '@sparring/core';
import type { SearchEpisode, SearchRollout, SearchStep } from '../../shared/search';

export const RUBRICS = ['thinking', 'query', 'answer'] as const;
export type Rubric = (typeof RUBRICS)[number];

export interface Verdict {
  rubric: Rubric;
  /** −1, 0 or 1; null where the judge failed. */
  score: number | null;
  reason: string;
}

export interface Candidate extends SearchStep {
  verdicts: Verdict[];
  /** Only when a grader stands in for the answer rubric. */
  grade?: Grade;
}

/** The candidates of one step, all from the same prefix. */
export interface Level {
  candidates: Candidate[];
  probabilities: number[];
  /** Null when none could be drawn. */
  chosen: number | null;
}

/** `steps` are the chosen candidates, with their passages. */
export interface Path extends SearchRollout {
  levels: Level[];
}

export type SlateEpisode = SearchEpisode<Path>;

export const candidatesOf = ({ levels }: Path) => levels.flatMap(({ candidates }) => candidates);
