import { createRng, range } from '@sparring/core';

export interface Workload {
  problems: number;
  samples: number;
  tokens: number;
  /** Seconds for the median sample. The others are log-normal around it. */
  medianSeconds: number;
  spread: number;
  /** Seconds for a pass over one step's tokens. */
  trainSeconds: number;
  optimSeconds: number;
  snapshotSeconds: number;
}

/** A sample decodes at 100 tokens a second, and the slowest of a step takes about three times as long. */
export const REALISTIC: Workload = {
  problems: 128,
  samples: 8,
  tokens: 1000,
  medianSeconds: 10,
  spread: 0.35,
  trainSeconds: 10,
  optimSeconds: 0.2,
  snapshotSeconds: 0.3,
};

export const INSTANT: Workload = {
  ...REALISTIC,
  medianSeconds: 0,
  trainSeconds: 0,
  optimSeconds: 0,
  snapshotSeconds: 0,
};

export const tokensPerStep = ({ problems, samples, tokens }: Workload) => problems * samples * tokens;

/** The seconds that each sample of a step takes. They are the same for every step and every client. */
export function latenciesOf({ problems, samples, medianSeconds, spread }: Workload): number[] {
  const rng = createRng('latency');
  const normal = () => Math.sqrt(-2 * Math.log(1 - rng.next())) * Math.cos(2 * Math.PI * rng.next());
  return range(problems * samples).map(() => medianSeconds * Math.exp(spread * normal()));
}

export const samplingSeconds = (workload: Workload) => Math.max(...latenciesOf(workload));

/** A step's time if the client took none: the slowest sample, then the pass, the optimiser and the snapshot. */
export function criticalPath(workload: Workload): number {
  return samplingSeconds(workload) + workload.trainSeconds + workload.optimSeconds + workload.snapshotSeconds;
}
