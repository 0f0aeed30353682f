import {
  type Decision,
  deriveSeed,
  type Problem,
  type ScoredEpisode,
  type Stage,
  type Unfinished,
} from '@sparring/core';
import type { Cursors } from '../data/sources';
import type { WeightsByModel } from '../models/weights';
import type { Coordination } from './coordination';

/** A round is the unit that is committed: one training step, or one evaluation on one dataset. */
export interface RoundHead {
  kind: 'rl' | 'sft' | 'build' | 'eval';
  stage: Stage;
  step: number;
  evaluation?: string;
}

export interface RoundPlan extends RoundHead {
  problems(cursors: Cursors): Promise<Problem[]>;
  schedule?(cursors: Cursors, launched: number, finished: ScoredEpisode[], unfinished: Unfinished[]): Promise<Decision>;
}

/** What a round is played with. A step that is sampled ahead has a number past the committed progress. */
export interface RoundScope {
  round: number;
  cursors: Cursors;
  weights: WeightsByModel;
  signal: AbortSignal;
  report(activity: string): Promise<void>;
  onPlayed?(episodes: ScoredEpisode[]): void;
}

export async function nextRoundScope(run: Coordination): Promise<RoundScope> {
  const { round, cursors } = run.progress;
  const { trainer, lease } = run.parts;
  return { round, cursors, weights: await trainer.weights(run.progress), signal: lease.signal, report: run.report };
}

export interface PlannedRound extends RoundPlan {
  /** After the draws for its problems. */
  cursors: Cursors;
}

export interface PlayedRound {
  episodes: ScoredEpisode[];
  /** Episodes that could not be played at all. */
  failed: number;
  /** Empty in a round without a schedule. */
  unfinished: Unfinished[];
  cursors: Cursors;
  weights: WeightsByModel;
}

/** An evaluation's seed leaves out the step, so that two evaluations differ by their weights and not by their luck. */
export function roundSeed(
  seed: number,
  { kind, step, evaluation }: { kind: string; step: number; evaluation?: string | null },
): number {
  return deriveSeed(seed, kind, evaluation ?? step);
}
