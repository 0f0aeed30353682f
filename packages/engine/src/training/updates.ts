import { groupBy, type LossSettings, type PlacedImage, type Spec, sum } from '@sparring/core';

export type Adam = Pick<Spec['training'], 'learningRate' | 'beta1' | 'beta2' | 'epsilon' | 'weightDecay' | 'gradClip'>;

/** A teacher's log-probs of the policy's likeliest tokens, at some tokens of a reply. */
export interface Distillation {
  /** Positions in the reply. The key is stored, so it keeps its name. */
  places: number[];
  tokens: number[][];
  teacher: number[][];
  weight: number;
}

/** A prompt and a reply, which may hold masked text. Every array but `prompt` is indexed by reply token. */
export interface Sequence {
  prompt: number[];
  reply: number[];
  images?: PlacedImage[];
  /** The normaliser's share for each token; 0 masks it. */
  weights: number[];
  advantages?: number[];
  samplerLogprobs?: number[];
  referenceLogprobs?: number[];
  /** Reply tokens that are trained though nobody sampled them, so that the sampler must score them first. */
  unsampled?: number[];
  distillation?: Distillation;
  values?: number[];
  returns?: number[];
}

/** One optimiser step, as plain data. It is stored, so that it can be replayed after a crash. */
export interface Update {
  model: string;
  /** Null for supervised training, and for companions. */
  loss: LossSettings | null;
  adam: Adam;
  sequences: Sequence[];
  /** Set when it trains a critic. */
  valueClip?: number;
  /** Set when it only moves an average. */
  toward?: { model: string; rate: number };
}

/** A model's version counts the steps that changed it. */
export function versionsAfter(versions: Record<string, number>, updates: readonly Update[]): Record<string, number> {
  return { ...versions, ...Object.fromEntries(updates.map(({ model }) => [model, (versions[model] ?? 0) + 1])) };
}

export function adamOf({ beta1, beta2, epsilon, weightDecay, gradClip }: Spec['training'], learningRate: number): Adam {
  return { learningRate, beta1, beta2, epsilon, weightDecay, gradClip };
}

export interface Example extends Pick<Sequence, 'prompt' | 'reply' | 'images'> {
  model: string;
  /** 0 for the reply's tokens that are masked. */
  mask?: number[];
}

export function supervisedUpdates(examples: readonly Example[], adam: Adam): Update[] {
  return [...groupBy(examples, (example) => example.model)].map(([model, own]) => {
    const maskOf = ({ mask, reply }: Example) => mask ?? reply.map(() => 1);
    const tokens = sum(own.map((example) => sum(maskOf(example))));
    const sequences = own.map((example) => ({
      prompt: example.prompt,
      reply: example.reply,
      ...(example.images && { images: example.images }),
      weights: maskOf(example).map((kept) => kept / tokens),
    }));
    return { model, loss: null, adam, sequences };
  });
}
