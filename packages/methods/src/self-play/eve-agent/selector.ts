// Two UCB1 bandits, over clusters of passages and over kinds of question.
import { type Game, mean, type Passage, type Rng, range, sum } from '@sparring/core';
import { drawWeighted } from '../../shared/proposing';
import type { EveConfig } from './config';
import type { EveState } from './state';

export const KINDS = ['factual', 'comparison', 'causal', 'temporal', 'aggregation'];

export interface Arm {
  pulls: number;
  reward: number;
}
export interface Member {
  /** Its place in the corpus. */
  position: number;
  distance: number;
}
export interface Cluster {
  centroid: number[];
  members: Member[];
}

export const freshArm = (): Arm => ({ pulls: 1, reward: 0 });

export function upperBounds(arms: readonly Arm[], exploration: number): number[] {
  const total = sum(arms.map(({ pulls }) => pulls));
  return arms.map(
    ({ pulls, reward }) => reward / pulls + exploration * Math.sqrt(Math.max(0, Math.log(total)) / pulls),
  );
}

const normalized = (weights: readonly number[]) =>
  weights.map((weight) => (sum(weights) > 0 ? weight / sum(weights) : 1 / weights.length));

/** A batch samples arms, since it would otherwise spend every draw on the best one. */
export function armChances(bounds: readonly number[]): number[] {
  const centre = mean(bounds) ?? 0;
  const spread = Math.sqrt(mean(bounds.map((bound) => (bound - centre) ** 2)) ?? 0);
  return normalized(bounds.map((bound) => (spread > 1e-12 ? Math.exp((bound - centre) / spread) : 1)));
}

export function drawArm(arms: readonly Arm[], exploration: number, batchSize: number, rng: Rng): number {
  const bounds = upperBounds(arms, exploration);
  return batchSize === 1 ? bounds.indexOf(Math.max(...bounds)) : drawWeighted(armChances(bounds), rng);
}

export const passageChances = (members: readonly Member[], uses: Record<number, number>) =>
  normalized(members.map(({ position, distance }) => distance / (1 + (uses[position] ?? 0))));

export function feedback(arms: readonly Arm[], arm: number, reward: number, utilityWeight: number): number {
  const { pulls, reward: earned } = arms[arm] ?? freshArm();
  return -Math.log(pulls / sum(arms.map((each) => each.pulls)) + 1e-6) + utilityWeight * (reward - earned / pulls);
}

/** Every pull of a round is judged against the arms as they were during it. */
export function afterPulls(
  arms: readonly Arm[],
  pulled: readonly { arm: number; reward: number }[],
  utilityWeight: number,
): Arm[] {
  return arms.map(({ pulls, reward }, i) => {
    const own = pulled.filter(({ arm }) => arm === i);
    return {
      pulls: pulls + own.length,
      reward: reward + sum(own.map((each) => feedback(arms, i, each.reward, utilityWeight))),
    };
  });
}

const distanceOf = (a: readonly number[], b: readonly number[]) =>
  Math.sqrt(a.reduce((total, value, i) => total + (value - (b[i] ?? 0)) ** 2, 0));

function nearest(vector: readonly number[], centroids: readonly number[][]): number {
  const distances = centroids.map((centroid) => distanceOf(vector, centroid));
  return distances.indexOf(Math.min(...distances));
}

const ITERATIONS = 10;

/** Lloyd's k-means. A cluster that empties is dropped. */
export function cluster(points: readonly { position: number; vector: number[] }[], count: number, rng: Rng): Cluster[] {
  let centroids = rng
    .shuffle(points)
    .slice(0, count)
    .map(({ vector }) => vector);
  let groups: (typeof points)[] = [];
  for (const _ of range(ITERATIONS)) {
    const homes = points.map(({ vector }) => nearest(vector, centroids));
    groups = centroids.map((_, k) => points.filter((_, i) => homes[i] === k)).filter((group) => group.length > 0);
    centroids = groups.map((group) =>
      (group[0]?.vector ?? []).map((_, j) => mean(group.map(({ vector }) => vector[j] ?? 0)) ?? 0),
    );
  }
  return centroids.map((centroid, k) => ({
    centroid,
    members: (groups[k] ?? []).map(({ position, vector }) => ({ position, distance: distanceOf(vector, centroid) })),
  }));
}

/** Each new cluster joins its nearest old one, and those that join the same share its record equally. */
export function inherit(clusters: readonly Cluster[], old: readonly Cluster[], arms: readonly Arm[]): Arm[] {
  const parents = clusters.map(({ centroid }) =>
    nearest(
      centroid,
      old.map((each) => each.centroid),
    ),
  );
  return parents.map((parent) => {
    const [arm, children] = [arms[parent], parents.filter((each) => each === parent).length];
    return arm ? { pulls: arm.pulls / children, reward: arm.reward / children } : freshArm();
  });
}

export const clusterGame: Game<
  EveConfig,
  EveState,
  { count: number; passages: (Passage & { position: number })[] },
  Cluster[]
> = {
  async play(ctx, { count, passages }) {
    const embedded = await ctx.embed({ id: 'embed', texts: passages.map(({ title, text }) => `${title}\n${text}`) });
    if (!embedded.ok) throw new Error(`The passages could not be embedded: ${embedded.error}`);
    return cluster(
      passages.map(({ position }, i) => ({ position, vector: embedded.value.vectors[i] ?? [] })),
      count,
      ctx.rng,
    );
  },
  score: () => [],
  panels: ({ outcome }) => [
    {
      kind: 'bars',
      title: 'Passages in each cluster',
      items: outcome.map(({ members }, i) => ({ label: `Cluster ${i + 1}`, value: members.length })),
    },
  ],
};
