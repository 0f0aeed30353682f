import { type Advantage, type Estimator, groupAdvantages } from '../maths/advantages';
import type { Span } from '../reply/span';
import type { ScoredEpisode } from './episode';
import type { Generation } from './events';
import { totalReward } from './reward';

/** Why some tokens are trained, and how hard. Tokens that no credit covers are masked. */
export interface Credit extends Advantage {
  /** The episode's `index` in its step. */
  episode: number;
  generation: string;
  /** The whole generation when absent. */
  span?: Span;
  /** Names the rollouts that share the baseline; unique within the step. */
  group: string;
  /** One advantage per sampled token, in place of the single one. */
  byToken?: number[];
  /** Generations of one episode with the same name here are one sequence to the loss: the turns of a rollout. */
  rollout?: string;
  /** Scales the loss of the generation's tokens, its KL and entropy terms too. 1 when absent. */
  weight?: number;
  /** Trains the text inserted between the rollout's turns too, with the advantage of the token before it. */
  inserted?: boolean;
  /** What a critic gave each sampled token, and what it should have. */
  critic?: { name: string; values: number[]; returns: number[] };
  /** Adds `weight` × the divergence that this pass of the episode measured to the loss. */
  distil?: { pass: string; weight: number };
}

export interface GroupMember {
  episode: ScoredEpisode;
  generation: string;
  span?: Span;
  /** The generation's total reward when absent. */
  reward?: number | null;
}

/** Credit for rollouts that share a baseline. Members whose reward failed get none. */
export function creditGroup(
  group: string,
  members: readonly GroupMember[],
  estimator: Estimator,
  weight = 1,
): Credit[] {
  const rewards = members.map((m) =>
    m.reward === undefined ? totalReward(m.episode.rewards, m.generation) : m.reward,
  );
  const advantages = groupAdvantages(rewards, estimator, weight);
  return members.flatMap(({ episode, generation, span }, i) => {
    const advantage = advantages[i];
    return advantage ? [{ episode: episode.index, generation, ...(span && { span }), group, ...advantage }] : [];
  });
}

/** The advantage of each sampled token, null where it is masked. `credits` are those of the generation's episode. */
export function tokenAdvantages(generation: Generation, credits: readonly Credit[]): (number | null)[] {
  const own = credits.filter((credit) => credit.generation === generation.id);
  const [only] = own;
  // The usual case. A list that never held a null keeps its fractions unboxed.
  if (only && own.length === 1 && !only.span && !only.byToken && generation.offsets.length === generation.tokens.length)
    return new Array<number>(generation.tokens.length).fill(0 + only.advantage);
  const advantages: (number | null)[] = generation.tokens.map(() => null);
  for (const credit of own) {
    const [start, end] = credit.span ?? [0, Infinity];
    generation.offsets.forEach((offset, t) => {
      if (offset >= start && offset < end)
        advantages[t] = (advantages[t] ?? 0) + (credit.byToken?.[t] ?? credit.advantage);
    });
  }
  return advantages;
}
