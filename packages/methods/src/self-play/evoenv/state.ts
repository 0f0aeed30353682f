import { episodesOf, type ScoredEpisode, type StepView } from '@sparring/core';
import { admit, candidatesOf, FUNNEL, funnelOf } from './admission';
import type { SolverInput, SolverOutcome } from './answers';
import { type AuditInput, type AuditOutcome, auditResult } from './audit';
import type { GeneratorInput, GeneratorOutcome } from './candidate';
import type { EvoEnvConfig } from './config';
import { batchSimilarity, nextMeanSimilarity, unpackViews, type Views } from './novelty';
import type { Verdict } from './parse';
import { isRotationStep, recordUse, rotate } from './pool';

/** A seed or an admitted candidate. Its source never changes. */
export interface Environment {
  id: string;
  source: string;
  hash: string;
  /** Its prompt template. */
  template: string;
  isSeed: boolean;
  /** The step that admitted it; 0 for a seed. */
  step: number;
  /** The examples that the generator was shown. */
  parents: string[];
  /** â at admission. */
  passRate: number | null;
  verdicts: Verdict[];
  vectors: Views<string>;
  tags: string[];
  /** Active ones are the pool. Active and retired ones are the example set. All stay in the novelty cache. */
  status: 'active' | 'retired' | 'quarantined';
  leftAt?: number;
  /** One entry per epoch, that is, per step in which it was drawn. The rate is null if nothing was scored. */
  history: [step: number, passRate: number | null][];
}
export type Funnel = Record<(typeof FUNNEL)[number], number>;

export interface AuditResult {
  correct: boolean;
  verdicts: Verdict[];
}

export interface EvoEnvState {
  /** Oldest first. */
  environments: Environment[];
  /** EvoEnv steps taken. The run's own count includes a warm start. */
  steps: number;
  /** s̄ */
  meanSimilarity: number;
  /** No instance seed is used twice. */
  nextSeed: number;
  /** Vectors of two embedders cannot be compared. */
  embedder: { lexical: boolean; size: number };
  funnel: Funnel;
  /** How many candidates had each number of calibration passes. */
  calibrations: number[];
  /** The latest audit of the reviewer. */
  audit: AuditResult[];
}

export type Step = StepView<EvoEnvConfig, EvoEnvState>;

/** Room for every seed that a step can draw, so that the counter does not depend on which episodes came back. */
const SEEDS_PER_STEP = 2 ** 21;

export function advance(episodes: ScoredEpisode[], view: Step): EvoEnvState {
  const { config, state, step } = view;
  const written = episodesOf<GeneratorInput, GeneratorOutcome>(episodes, 'generator');
  const solved = episodesOf<SolverInput, SolverOutcome>(episodes, 'solver');
  const audited = episodesOf<AuditInput, AuditOutcome>(episodes, 'audit');
  const candidates = candidatesOf(written);

  const admitted = admit(written, state.environments, step, config);
  const grown = recordUse([...state.environments, ...admitted], solved, step, config);
  const batch = batchSimilarity(
    candidates.flatMap(({ vectors }) => (vectors ? [unpackViews(vectors)] : [])),
    config,
  );
  const funnel = funnelOf(candidates, admitted.length, config);
  const passes = candidates.map(({ calibration }) => calibration?.filter(({ score }) => score === 1).length);
  return {
    ...state,
    environments: config.synthesis && isRotationStep(view) ? rotate(grown, step, config) : grown,
    steps: state.steps + 1,
    meanSimilarity: nextMeanSimilarity(state.meanSimilarity, batch, config),
    nextSeed: state.nextSeed + SEEDS_PER_STEP,
    funnel: Object.fromEntries(FUNNEL.map((stage) => [stage, state.funnel[stage] + funnel[stage]])) as Funnel,
    calibrations: state.calibrations.map((count, i) => count + passes.filter((passed) => passed === i).length),
    audit: audited.length > 0 ? audited.map(auditResult) : state.audit,
  };
}
