import {
  type Credit,
  countNonZero,
  type Generation,
  generationsOf,
  groupBy,
  type LossSettings,
  lossWeights,
  type Rng,
  range,
  type ScoredEpisode,
  sum,
  type TopTokens,
  tokenAdvantages,
} from '@sparring/core';
import { mergeTurns, sampledPositions, spread, type TokenSequence } from './merge-turns';
import type { Adam, Distillation, Sequence, Update } from './updates';

export interface Credited extends Pick<Credit, 'weight' | 'critic' | 'inserted'> {
  generation: Generation;
  /** By token; null where masked. */
  advantages: (number | null)[];
  /** Unique within the step. */
  rollout: string;
  distil?: { top: TopTokens[]; weight: number };
}

function topTokens(episode: ScoredEpisode, generation: string, pass: string): TopTokens[] {
  const event = episode.events.find(({ id }) => id === pass);
  const top = event?.kind === 'pass' && event.top?.[event.generations.indexOf(generation)];
  if (!top) throw new Error(`The episode has no pass "${pass}" with the top tokens of "${generation}".`);
  return top;
}

export function creditedGenerations(episodes: readonly ScoredEpisode[], credits: readonly Credit[]): Credited[] {
  const byEpisode = groupBy(credits, (credit) => credit.episode);
  return episodes.flatMap((episode) => {
    const byGeneration = groupBy(byEpisode.get(episode.index) ?? [], (credit) => credit.generation);
    return generationsOf(episode).flatMap((generation) => {
      const own = byGeneration.get(generation.id) ?? [];
      const advantages = tokenAdvantages(generation, own);
      if (!own[0] || advantages.every((advantage) => advantage === null)) return [];
      const { rollout, weight, critic, inserted, distil } = own[0];
      return {
        generation,
        advantages,
        weight,
        critic,
        inserted,
        rollout: JSON.stringify([episode.index, rollout, rollout === undefined && generation.id]),
        distil: distil && { top: topTokens(episode, generation.id, distil.pass), weight: distil.weight },
      };
    });
  });
}

export const rolloutsIn = (credited: readonly Credited[]) => [...groupBy(credited, ({ rollout }) => rollout).values()];

/** The merged turns of a rollout, each cut into a prompt and a reply. `along` lays values for sampled tokens over the reply. */
export function layOut(rollout: readonly Credited[]) {
  const byGeneration = new Map(rollout.map((each) => [each.generation, each]));
  return mergeTurns([...byGeneration.keys()]).map((merged) => {
    const start = merged.parts[0]?.start ?? 0;
    return {
      merged,
      turns: merged.parts.map(({ generation }) => byGeneration.get(generation) as Credited),
      head: {
        prompt: merged.tokens.slice(0, start),
        reply: merged.tokens.slice(start),
        ...(merged.images && { images: merged.images }),
      },
      along: (valuesOf: (turn: Credited) => readonly number[]) =>
        spread(merged, start, (generation) => valuesOf(byGeneration.get(generation) as Credited)),
    };
  });
}

function replyPositions(merged: TokenSequence): number[] {
  return sampledPositions(merged).map((position) => position - (merged.parts[0]?.start ?? 0));
}

function distillationOf(merged: TokenSequence, turns: readonly Credited[]): Distillation | undefined {
  const weight = turns[0]?.distil?.weight;
  if (!weight) return undefined;
  const top = turns.flatMap(({ distil }) => distil?.top ?? []);
  return {
    weight,
    places: replyPositions(merged),
    tokens: top.map((t) => t.tokens),
    teacher: top.map((t) => t.teacher),
  };
}

/** Its weights are a mask still, which the normaliser is to scale. */
function sequencesOf(rollout: readonly Credited[]): Sequence[] {
  return layOut(rollout).map(({ merged, turns, head, along }) => {
    const distillation = distillationOf(merged, turns);
    const sequence = {
      ...head,
      weights: along(({ advantages, weight = 1 }) => advantages.map((each) => (each === null ? 0 : weight))),
      advantages: along(({ advantages }) => advantages.map((each) => each ?? 0)),
      samplerLogprobs: along(({ generation }) => generation.logprobs),
      ...(distillation && { distillation }),
    };
    if (!turns[0]?.inserted) return sequence;
    const sampled = new Set(replyPositions(merged));
    const unsampled = range(head.reply.length).filter((t) => !sampled.has(t));
    for (const t of unsampled) {
      sequence.weights[t] = sequence.weights[t - 1] ?? 0;
      sequence.advantages[t] = sequence.advantages[t - 1] ?? 0;
    }
    return { ...sequence, unsampled };
  });
}

function toSequences(batch: readonly Credited[][], loss: LossSettings, scale: number): Sequence[] {
  const unscaled = batch.map(sequencesOf);
  const sizes = batch.map((rollout, i) => ({
    role: rollout[0]?.generation.role ?? '',
    maxTokens: sum(rollout.map(({ generation }) => generation.maxTokens)),
    trainedTokens: sum((unscaled[i] ?? []).map(({ weights }) => countNonZero(weights))),
  }));
  const sequences = lossWeights(sizes, loss.normalize).flatMap((share, i) =>
    (unscaled[i] ?? []).map((sequence) => ({
      ...sequence,
      weights: sequence.weights.map((weight) => weight * share * scale),
    })),
  );
  // A rollout without advantage has counted in the normaliser; sending it would only add a gradient of zero.
  return loss.kl > 0 || loss.entropy > 0
    ? sequences
    : sequences.filter(({ advantages, distillation }) => distillation || advantages?.some((each) => each !== 0));
}

export interface Batching {
  minibatchSize?: number;
  rng: Rng;
}

export function minibatches<T>(all: readonly T[], { minibatchSize, rng }: Batching): T[][] {
  const [order, size] =
    minibatchSize && minibatchSize < all.length ? [rng.shuffle(all), minibatchSize] : [all, all.length];
  return range(Math.ceil(all.length / size)).map((i) => order.slice(i * size, (i + 1) * size));
}

export function policyUpdates(
  credited: readonly Credited[],
  options: Batching & { loss: LossSettings; adam: Adam; scale?: number },
): Update[] {
  const { loss, adam, scale = 1 } = options;
  return [...groupBy(credited, ({ generation }) => generation.model)]
    .flatMap(([model, own]) =>
      minibatches(rolloutsIn(own), options).map((batch) => ({
        model,
        loss,
        adam,
        sequences: toSequences(batch, loss, scale),
      })),
    )
    .filter((update) => update.sequences.length > 0);
}
