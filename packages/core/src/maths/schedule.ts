export interface Schedule {
  learningRate: number;
  schedule: 'constant' | 'linear' | 'cosine';
  warmupSteps: number;
  /** The share of the peak that a cosine ends at. 0 by default. */
  floor?: number;
}

/** The rate for `step` (from 0) of `steps`. Decay ends one step after the last, so no step is wasted at rate 0. */
export function learningRateAt(
  { learningRate, schedule, warmupSteps, floor = 0 }: Schedule,
  step: number,
  steps: number,
): number {
  if (step < warmupSteps) return (learningRate * (step + 1)) / warmupSteps;
  const done = (step - warmupSteps) / Math.max(1, steps - warmupSteps);
  if (schedule === 'linear') return learningRate * (1 - done);
  if (schedule === 'cosine') return learningRate * (floor + ((1 - floor) * (1 + Math.cos(Math.PI * done))) / 2);
  return learningRate;
}
