import { mean, sampleStd, sum } from './lists';

export interface Discounting {
  gamma: number;
  lambda: number;
}

/** Generalised advantage estimation over sampled tokens alone, so inserted text neither discounts nor earns. */
export function gae(
  rewards: readonly number[],
  values: readonly number[],
  { gamma, lambda }: Discounting,
): { advantages: number[]; returns: number[] } {
  const advantages = rewards.map(() => 0);
  for (let t = rewards.length - 1; t >= 0; t--) {
    const delta = (rewards[t] ?? 0) + gamma * (values[t + 1] ?? 0) - (values[t] ?? 0);
    advantages[t] = delta + gamma * lambda * (advantages[t + 1] ?? 0);
  }
  return { advantages, returns: advantages.map((advantage, t) => advantage + (values[t] ?? 0)) };
}

/** whitened = (value − centre) × scale */
export function whitening(values: readonly number[]): { centre: number; scale: number } {
  // Equal values must give exactly 0, which rounding in their mean would spoil.
  if (values.every((value) => value === values[0])) return { centre: values[0] ?? 0, scale: 1 };
  return { centre: mean(values) ?? 0, scale: 1 / Math.sqrt((sampleStd(values) ?? 0) ** 2 + 1e-8) };
}

export function whiten(values: readonly number[]): number[] {
  const { centre, scale } = whitening(values);
  return values.map((value) => (value - centre) * scale);
}

/** One token's term of the critic's loss. `old` is its value when the rollout was scored. */
export function valueLoss(value: number, old: number, target: number, clip: number): number {
  const clipped = Math.min(old + clip, Math.max(old - clip, value));
  return 0.5 * Math.max((value - target) ** 2, (clipped - target) ** 2);
}

/** The share of the returns' variance that the values account for; null when the returns do not vary. */
export function explainedVariance(values: readonly number[], returns: readonly number[]): number | null {
  const spread = (list: readonly number[]) => {
    const centre = mean(list) ?? 0;
    return sum(list.map((each) => (each - centre) ** 2));
  };
  const total = spread(returns);
  return total < 1e-12 ? null : 1 - spread(returns.map((target, t) => target - (values[t] ?? 0))) / total;
}
