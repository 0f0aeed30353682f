import { range, sum } from '@sparring/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { type Comparison, fitScores, fitStrengths } from './bradley-terry';

const beats = (winner: number, loser: number, times = 1) => range(times).map(() => ({ winner, loser }));
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 3));

const polls = fc.integer({ min: 2, max: 8 }).chain((agents) =>
  fc.record({
    agents: fc.constant(agents),
    comparisons: fc
      .array(fc.tuple(fc.nat(agents - 1), fc.nat(agents - 2), fc.integer({ min: 1, max: 8 })), { maxLength: 30 })
      .map((votes) => votes.flatMap(([a, skip, times]) => beats(a, (a + 1 + skip) % agents, times))),
  }),
);
const forAllPolls = (check: (agents: number, comparisons: Comparison[]) => void) =>
  fc.assert(
    fc.property(polls, ({ agents, comparisons }) => check(agents, comparisons)),
    { seed: 11 },
  );

describe('the Bradley-Terry fit', () => {
  it('gives the worked values', () => {
    const votes = [...beats(0, 1, 3), ...beats(1, 2, 2), ...beats(0, 2, 4)];
    expect(fitStrengths(3, votes)).toEqual(near([3.6204, -0.1263, -3.4941]));
    expect(fitScores(3, votes)).toEqual(near([0.9739, 0.4685, 0.0295]));
    expect(fitScores(3, [...votes, ...beats(2, 0)])).toEqual(near([0.7776, 0.4564, 0.2542]));
    expect(fitScores(3, beats(0, 1))).toEqual(near([0.8429, 0.1571, 0.5]));
  });

  it('gives exactly 0.5 to a cycle, and to no comparisons', () => {
    expect(fitScores(4, [...beats(0, 1), ...beats(1, 2), ...beats(2, 0)])).toEqual([0.5, 0.5, 0.5, 0.5]);
    expect(fitScores(2, [])).toEqual([0.5, 0.5]);
  });

  it('ties agents with like records exactly', () => {
    const [, second, third] = fitScores(4, [...beats(0, 1, 3), ...beats(0, 2, 3), ...beats(1, 3), ...beats(2, 3)]);
    expect(second).toBe(third);
  });

  it('finds the maximum of the penalised likelihood', () =>
    forAllPolls((agents, comparisons) => {
      const objective = (theta: number[]) =>
        -sum(comparisons.map(({ winner, loser }) => Math.log1p(Math.exp(theta[loser]! - theta[winner]!)))) -
        0.01 * sum(theta.map((value) => value ** 2));
      const theta = fitStrengths(agents, comparisons);
      expect(sum(theta)).toBeCloseTo(0, 7);
      for (const k of range(agents)) {
        for (const nudge of [-1e-4, 1e-4])
          expect(objective(theta.with(k, theta[k]! + nudge))).toBeLessThan(objective(theta));
      }
    }));

  it('does not care how the agents are numbered, and mirrors when every vote is reversed', () =>
    forAllPolls((agents, comparisons) => {
      const scores = fitScores(agents, comparisons);
      const next = (agent: number) => (agent + 1) % agents;
      const renumbered = fitScores(
        agents,
        comparisons.flatMap((c) => beats(next(c.winner), next(c.loser))),
      );
      const reversed = fitScores(
        agents,
        comparisons.flatMap((c) => beats(c.loser, c.winner)),
      );
      for (const [agent, score] of scores.entries()) {
        expect(renumbered[next(agent)]).toBeCloseTo(score, 7);
        expect(reversed[agent]).toBeCloseTo(1 - score, 7);
      }
    }));

  it('raises the winner and lowers the loser of one more vote', () =>
    forAllPolls((agents, comparisons) => {
      const [before, after] = [comparisons, [...comparisons, ...beats(0, 1)]].map((votes) =>
        fitStrengths(agents, votes),
      );
      expect(after![0]).toBeGreaterThan(before![0]!);
      expect(after![1]).toBeLessThan(before![1]!);
    }));

  it('converges on a unanimous order of the most agents allowed', () => {
    const votes = range(32).flatMap((loser) => range(loser).flatMap((winner) => beats(winner, loser, 32)));
    const theta = fitStrengths(32, votes);
    expect(theta).toEqual(theta.toSorted((a, b) => b - a));
    expect(theta[0]).toBeCloseTo(-theta[31]!, 6);
  });
});
