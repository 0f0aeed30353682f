import { type Context, clamp, type EventBase, mean } from '@sparring/core';
import type { EvoEnvConfig } from './config';
import { type Description, Outage } from './program';

/** The two views of an environment. */
export interface Views<T> {
  prompt: T;
  code: T;
}
export interface Neighbour {
  id: string;
  cosine: number;
}

/** Vectors are kept as 16-bit numbers in base64: the state holds two per environment, and is stored at every step. */
export function pack(vector: readonly number[]): string {
  const bytes = Buffer.alloc(2 * vector.length);
  for (const [i, value] of vector.entries()) bytes.writeInt16LE(Math.round(32767 * clamp(value, -1, 1)), 2 * i);
  return bytes.toString('base64');
}

function unpack(packed: string): number[] {
  const bytes = Buffer.from(packed, 'base64');
  return Array.from({ length: bytes.length / 2 }, (_, i) => bytes.readInt16LE(2 * i));
}

export const unpackViews = ({ prompt, code }: Views<string>): Views<number[]> => ({
  prompt: unpack(prompt),
  code: unpack(code),
});

export async function embedViews(ctx: Pick<Context, 'embed'>, event: EventBase, { template, body }: Description) {
  const attempt = await ctx.embed({ ...event, texts: [template, body || 'pass'] });
  if (!attempt.ok) throw new Outage(attempt.error);
  const [prompt = [], code = []] = attempt.value.vectors;
  return { vectors: { prompt: pack(prompt), code: pack(code) }, lexical: attempt.value.lexical, size: prompt.length };
}

export function cosine(a: readonly number[], b: readonly number[]): number {
  let [ab, aa, bb] = [0, 0, 0];
  for (let i = 0; i < a.length; i++) {
    const x = a[i] ?? 0;
    const y = b[i] ?? 0;
    ab += x * y;
    aa += x * x;
    bb += y * y;
  }
  return ab === 0 ? 0 : ab / Math.sqrt(aa * bb);
}

export interface Embedded {
  id: string;
  vectors: Views<number[]>;
}

/** The nearest in each view, which need not be the same environment. */
export function nearest(vectors: Views<number[]>, cache: readonly Embedded[]): Views<Neighbour> {
  const inView = (view: keyof Views<unknown>) =>
    cache
      .map((known) => ({ id: known.id, cosine: cosine(vectors[view], known.vectors[view]) }))
      .reduce((best, other) => (other.cosine > best.cosine ? other : best));
  return { prompt: inView('prompt'), code: inView('code') };
}

export function similarity({ prompt, code }: Views<Neighbour>, { promptShare }: EvoEnvConfig): number {
  return promptShare * prompt.cosine + (1 - promptShare) * code.cosine;
}

/** γ. It rises as the generator's batches grow alike. */
export function noveltyWeight(meanSimilarity: number, config: EvoEnvConfig): number {
  if (!config.diversityReward) return 0;
  const ramp = clamp((meanSimilarity - config.similarityLow) / (config.similarityHigh - config.similarityLow), 0, 1);
  return config.noveltyWeightMin + (config.noveltyWeightMax - config.noveltyWeightMin) * ramp;
}

/** The mean of each candidate's highest similarity to another. Null for fewer than two. */
export function batchSimilarity(batch: readonly Views<number[]>[], config: EvoEnvConfig): number | null {
  if (batch.length < 2) return null;
  const pair = (a: Views<number[]>, vectors: Views<number[]>) => similarity(nearest(a, [{ id: '', vectors }]), config);
  return mean(
    batch.map((own, i) => batch.reduce((top, other, j) => (i === j ? top : Math.max(top, pair(own, other))), -1)),
  );
}

export function nextMeanSimilarity(previous: number, batch: number | null, { similarityDecay }: EvoEnvConfig): number {
  return batch === null ? previous : similarityDecay * previous + (1 - similarityDecay) * batch;
}
