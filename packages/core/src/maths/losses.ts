import type { LossSettings } from '../settings/training';
import { clamp, groupBy, sum } from './lists';

/** One generation's trained tokens. Every array is indexed by token. */
export interface LossInput {
  logprobs: readonly number[];
  samplerLogprobs: readonly number[];
  advantages: readonly number[];
  /** The normaliser's share for each token; 0 masks the token. */
  weights: readonly number[];
  referenceLogprobs?: readonly number[];
}

export interface LossValue {
  loss: number;
  /** ∂loss/∂logprob */
  gradients: number[];
}

/** Whether the loss lies outside what every Tinker server computes, and so needs the two-pass route. */
export function needsCustomLoss(loss: LossSettings): boolean {
  return loss.kind === 'gspo' || loss.dualClip !== null || loss.kl > 0 || loss.entropy > 0;
}

/** A token's term of the loss. */
function policyTerm(loss: LossSettings, ratio: number, logprob: number, advantage: number): number {
  const plain = -ratio * advantage;
  if (loss.kind === 'importance_sampling') return plain;
  const clipped = -clamp(ratio, 1 - loss.clipLow, 1 + loss.clipHigh) * advantage;
  if (loss.kind === 'cispo') return clipped * logprob;
  const ceiling = loss.dualClip !== null && advantage < 0 ? -loss.dualClip * advantage : Infinity;
  return Math.min(Math.max(plain, clipped), ceiling);
}

/** The derivative of that term by the token's log-prob. */
function policyGradient(loss: LossSettings, ratio: number, advantage: number, term: number): number {
  if (loss.kind === 'cispo') return -clamp(ratio, 1 - loss.clipLow, 1 + loss.clipHigh) * advantage;
  return loss.kind === 'importance_sampling' || term === -ratio * advantage ? term : 0;
}

/** The k3 estimate of KL(policy ‖ reference) at one sampled token. */
export function klEstimate(logprob: number, referenceLogprob: number): number {
  const gap = clamp(referenceLogprob - logprob, -20, 20);
  return Math.exp(gap) - gap - 1;
}

const gapAt = ({ logprobs, samplerLogprobs }: LossInput, t: number) =>
  clamp((logprobs[t] as number) - (samplerLogprobs[t] ?? 0), -20, 20);

function meanGap(input: LossInput): number {
  const gaps = input.logprobs.map((_, t) => gapAt(input, t)).filter((_, t) => input.weights[t]);
  return sum(gaps) / Math.max(1, gaps.length);
}

export function policyLoss(loss: LossSettings, input: LossInput): LossValue {
  const { logprobs, weights, advantages, referenceLogprobs } = input;
  const sequenceGap = loss.kind === 'gspo' ? meanGap(input) : 0;
  const gradients = new Array<number>(logprobs.length).fill(0);
  let total = 0;
  // A plain loop, since the cluster waits while it runs over every token of a step.
  for (let t = 0; t < logprobs.length; t++) {
    const weight = weights[t] ?? 0;
    if (weight === 0) continue;
    const logprob = logprobs[t] as number;
    const advantage = advantages[t] ?? 0;
    const ratio = Math.exp(loss.kind === 'gspo' ? sequenceGap : gapAt(input, t));
    let value = policyTerm(loss, ratio, logprob, advantage);
    let gradient = policyGradient(loss, ratio, advantage, value);
    const reference = referenceLogprobs?.[t];
    if (reference !== undefined) {
      value += loss.kl * klEstimate(logprob, reference);
      gradient += loss.kl * (1 - Math.exp(clamp(reference - logprob, -20, 20)));
    }
    // Servers give no full distribution, so the entropy bonus uses its score-function estimate at the sampled token.
    value += loss.entropy * logprob;
    gradient += loss.entropy * logprob;
    total += weight * value;
    gradients[t] = weight * gradient;
  }
  return { loss: total, gradients };
}

export interface SequenceSize {
  role: string;
  trainedTokens: number;
  maxTokens: number;
}

/** Servers sum the loss over tokens, so each sequence's tokens are scaled by this to get the wanted mean. */
export function lossWeights(sequences: readonly SequenceSize[], normalize: LossSettings['normalize']): number[] {
  const tokensOf = (list: readonly SequenceSize[]) => sum(list.map((sequence) => sequence.trainedTokens));
  const byRole = new Map([...groupBy(sequences, (s) => s.role)].map(([role, list]) => [role, tokensOf(list)]));
  const tokens = tokensOf(sequences);
  const budget = sum(sequences.map((sequence) => sequence.maxTokens));
  return sequences.map((sequence) => {
    const divisors = {
      sum: 1,
      token_mean: tokens,
      role_token_mean: byRole.get(sequence.role) ?? 0,
      sequence_mean: sequences.length * sequence.trainedTokens,
      constant: budget,
    };
    return 1 / Math.max(1, divisors[normalize]);
  });
}
