import { range, sum } from '@sparring/core';

export interface Comparison {
  winner: number;
  loser: number;
}

export type Pair = [number, number];

const RIDGE = 0.01;
const TOLERANCE = 1e-10;
const MAX_NEWTON_STEPS = 100;

const sigmoid = (x: number) => 1 / (1 + Math.exp(-x));

/** `wins[a][b]` is how often a beat b. A tie is half a win for each. */
export function winMatrix(agents: number, comparisons: readonly Comparison[], ties: readonly Pair[] = []): number[][] {
  return range(agents).map((a) =>
    range(agents).map(
      (b) =>
        comparisons.filter(({ winner, loser }) => winner === a && loser === b).length +
        ties.filter((tie) => a !== b && tie.includes(a) && tie.includes(b)).length / 2,
    ),
  );
}

/** Gauss-Jordan on rows of [A | b]. The ridge makes A positive definite, so it needs no pivoting. */
function solve(augmented: number[][]): number[] {
  const reduced = range(augmented.length).reduce((rows, k) => {
    const pivot = (rows[k] ?? []).map((value, _, row) => value / (row[k] ?? 1));
    return rows.map((row, i) => (i === k ? pivot : row.map((value, j) => value - (row[k] ?? 0) * (pivot[j] ?? 0))));
  }, augmented);
  return reduced.map((row) => row.at(-1) ?? 0);
}

function newtonStep(theta: readonly number[], wins: readonly number[][]): number[] {
  const won = (a: number, b: number) => wins[a]?.[b] ?? 0;
  return solve(
    theta.map((own, a) => {
      const beats = theta.map((other) => sigmoid(own - other));
      const gradient = sum(beats.map((p, b) => won(a, b) * (1 - p) - won(b, a) * p)) - 2 * RIDGE * own;
      const curvature = beats.map((p, b) => (won(a, b) + won(b, a)) * p * (1 - p));
      return [...curvature.map((value, b) => (b === a ? sum(curvature) + 2 * RIDGE : -value)), gradient];
    }),
  );
}

/** The θ that maximises Σ ln σ(θ_winner − θ_loser) − 0.01 Σ θ². */
export function fitStrengths(agents: number, comparisons: readonly Comparison[], ties: readonly Pair[] = []): number[] {
  const wins = winMatrix(agents, comparisons, ties);
  let theta = range(agents).map(() => 0);
  for (let i = 0; i < MAX_NEWTON_STEPS; i++) {
    const step = newtonStep(theta, wins);
    theta = theta.map((value, k) => value + (step[k] ?? 0));
    if (step.every((change) => Math.abs(change) < TOLERANCE)) break;
  }
  return theta;
}

/** V = σ(θ), rounded so that agents with like records tie exactly and rounding noise never becomes an advantage. */
export function fitScores(agents: number, comparisons: readonly Comparison[], ties: readonly Pair[] = []): number[] {
  return fitStrengths(agents, comparisons, ties).map((theta) => Number(sigmoid(theta).toFixed(9)));
}
