import { createHash } from 'node:crypto';
import type { Views } from './novelty';
import type { Verdict } from './parse';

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

export const FUNNEL = ['written', 'L1', 'L2', 'L3', 'L4', 'L5', 'calibrated', 'novel', 'reviewed', 'admitted'] as const;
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

export const hashOf = (source: string) => createHash('sha256').update(source.trim()).digest('hex').slice(0, 16);

export const poolOf = (environments: readonly Environment[]) =>
  environments.filter(({ status }) => status === 'active');

export const exampleSetOf = (environments: readonly Environment[]) =>
  environments.filter(({ status }) => status !== 'quarantined');

export function environmentById({ environments }: EvoEnvState, id: string): Environment {
  const found = environments.find((environment) => environment.id === id);
  if (!found) throw new Error(`The run has no environment "${id}".`);
  return found;
}
