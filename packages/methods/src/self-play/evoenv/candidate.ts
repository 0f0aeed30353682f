import type { ScoredEpisode } from '@sparring/core';
import type { Answer } from './answers';
import type { EvoEnvConfig } from './config';
import { type Neighbour, similarity, type Views } from './novelty';
import type { Draw } from './program';
import { isRejected, isUndecided, type Review } from './review';
import { TOP_LEVEL, type Validation } from './validate';

/** What is known of one program. Each later part is there only if the program got that far. */
export interface Assessment {
  /** Absent only after an outage. */
  validation?: Validation;
  /** From level 2. */
  vectors?: Views<string>;
  neighbours?: Views<Neighbour>;
  /** From level 5. */
  calibration?: (Answer & { prompt: string; reference: string })[];
  passRate?: number;
  /** Only once the other gates are passed. */
  reviews?: Review[];
  outage?: string;
}

export interface Candidate extends Assessment {
  generation: string;
  /** Null if the reply has no finished code block. */
  source: string | null;
}

export interface GeneratorInput {
  /** The ids of the environments to show. */
  examples: string[];
  /** Siblings are calibrated on the same seeds and difficulties, so that luck of the draw does not rank them. */
  calibration: Draw[];
}
export interface GeneratorOutcome {
  candidates: Candidate[];
}
export type GeneratorEpisode = ScoredEpisode<GeneratorInput, GeneratorOutcome>;

export type Gate = 'outage' | 'validation' | 'calibration' | 'novelty' | 'review' | 'cut_review';

export const levelOf = ({ validation }: Assessment) => validation?.level ?? 0;

/** The first gate that stops a candidate, or null. Duplicates within the batch are settled later, at admission. */
export function closedGate(assessment: Assessment, config: EvoEnvConfig): Gate | null {
  const { outage, passRate = 0, neighbours, reviews } = assessment;
  if (outage !== undefined) return 'outage';
  if (levelOf(assessment) < TOP_LEVEL) return 'validation';
  if (passRate <= 0 || passRate >= 1) return 'calibration';
  if (!neighbours || similarity(neighbours, config) >= config.similarityGate) return 'novelty';
  if (!reviews || isRejected(reviews, config.reviewRule)) return 'review';
  return isUndecided(reviews, config.reviewRule) ? 'cut_review' : null;
}
