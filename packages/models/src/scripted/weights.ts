import { createHash } from 'node:crypto';
import { deriveSeed, range } from '@sparring/core';
import type { AdamSettings, Candidates } from '../tinker/types';
import type { PassRecord } from './types';

/** Stands in for an adapter and its optimiser: equal digests mean equal training histories. */
export interface Weights {
  model: string;
  digest: string;
  optimizer: string;
  updates: number;
}

export function hash(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 16);
}

export function initialWeights(model: string, seed: number | 'base'): Weights {
  return { model, digest: hash(model, seed), optimizer: '', updates: 0 };
}

/** The log-prob of every token but the first: between -1.05 and -0.05, and fixed by the weights and the tokens so far. */
export function logprobsOf(digest: string, tokens: readonly number[]): number[] {
  let state = deriveSeed(digest);
  const all = tokens.map((token) => {
    state = Math.imul(state ^ (token + 1), 0x9e3779b1);
    state = Math.imul(state ^ (state >>> 15), 0x85ebca6b);
    return Math.fround(-0.05 - (state >>> 8) / 2 ** 24);
  });
  return all.slice(1);
}

/** A critic's value before every token but the first: between 0 and 1. */
export function valuesOf(digest: string, tokens: readonly number[]): number[] {
  return logprobsOf(digest, tokens).map((logprob) => Math.fround(-0.05 - logprob));
}

/** The likeliest tokens are the first letters. Their probabilities sum to less than 1. */
export function candidateScores(digest: string, { positions, tokens: given }: Candidates, topK: number) {
  const tokens = given ?? positions.map(() => range(topK).map((k) => 97 + k));
  const logprobs = tokens.map((row, i) =>
    logprobsOf(digest, [positions[i] ?? 0, ...row]).map((logprob, k) => Math.fround(logprob - (k + 1) * Math.LN2)),
  );
  return { tokens, logprobs };
}

/**
 * One entry for each datum, so that how a batch was split leaves no trace, as on a server that sums. For the same
 * reason importance sampling is written as the cross-entropy that has its gradient.
 */
export function gradientOf(digest: string, { loss, config, data }: PassRecord): unknown[] {
  const settings = Object.entries(config).sort();
  return data.map((datum) => {
    if (loss !== 'importance_sampling') {
      const more = [datum.returns, datum.candidates].filter(Boolean);
      return [loss, settings, datum.tokens, datum.weights ?? [datum.logprobs, datum.advantages], ...more];
    }
    const weights = logprobsOf(digest, datum.tokens).map((logprob, t) =>
      Math.fround(Math.exp(logprob - (datum.logprobs?.[t] ?? 0)) * (datum.advantages?.[t] ?? 0)),
    );
    return ['cross_entropy', settings, datum.tokens, weights];
  });
}

export function stepped(before: Weights, gradient: unknown[], adam: AdamSettings): Weights {
  const optimizer = hash(before.optimizer, gradient);
  return { ...before, digest: hash(before.digest, optimizer, adam), optimizer, updates: before.updates + 1 };
}
