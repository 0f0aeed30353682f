import { createRng, mean, range, sum } from '@sparring/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { alignmentOf, allPairs } from './alignment';
import { fitScores } from './bradley-terry';
import { play } from './fixtures/play';
import type { Ranking } from './ranking';

const METAS = ['own_pairs', 'all_pairs'] as const;
const allTied = (agents: number): Ranking => ({ comparisons: [], ties: allPairs(agents) });
const ordered = (order: number[]): Ranking => ({
  comparisons: allPairs(order.length).map(([a, b]) => ({ winner: order[a]!, loser: order[b]! })),
  ties: [],
});
const shares = (rankings: Ranking[], alike = false, metaDenominator: (typeof METAS)[number] = 'own_pairs') =>
  alignmentOf(rankings, () => alike, { metaDenominator, excludeSelfVotes: false }).map(({ share }) => share);

const panels = fc.record({
  agents: fc.integer({ min: 3, max: 8 }),
  seed: fc.nat(),
  meta: fc.constantFrom(...METAS),
});

describe('a tie in the final ranking', () => {
  it('earns at least what any invented order does, between solutions that are visibly equal', () =>
    fc.assert(
      fc.property(panels, ({ agents, seed, meta }) => {
        const rng = createRng(seed);
        const others = range(agents - 1).map(() =>
          rng.pick([ordered(range(agents)), ordered(rng.shuffle(range(agents)))]),
        );
        const [honest, ...rest] = shares([allTied(agents), ...others], true, meta);
        expect(honest).toBeGreaterThanOrEqual(Math.max(...rest));
      }),
      { seed: 3 },
    ));

  it('earns on average at least what coin flips do, for every size of panel and number of honest rankers', () => {
    const choose = (n: number, k: number): number => (k === 0 ? 1 : (choose(n - 1, k - 1) * n) / k);
    const vote = (winner: number): Ranking => ({ comparisons: [{ winner, loser: 1 - winner }], ties: [] });
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 28 }), (honest, flippers) => {
        const edges = range(flippers + 1).map((heads) => {
          const paid = shares([
            ...range(honest).map(() => allTied(2)),
            ...range(flippers).map((i) => vote(Number(i < heads))),
          ]);
          return (choose(flippers, heads) / 2 ** flippers) * (paid[0]! - mean(paid.slice(honest))!);
        });
        expect(sum(edges)).toBeGreaterThan(-1e-12);
      }),
      { seed: 3, numRuns: 60, examples: range(7).map((i): [number, number] => [1, i + 1]) },
    );
  });

  it('earns nothing where the others see an order, and never beats them unless ties outnumber them', () =>
    fc.assert(
      fc.property(panels, ({ agents, seed, meta }) => {
        const truth = ordered(createRng(seed).shuffle(range(agents)));
        const paid = (lazy: number) =>
          shares(
            range(agents).map((i) => (i < lazy ? allTied(agents) : truth)),
            false,
            meta,
          );
        expect(paid(1)).toEqual(range(agents).map((i) => Number(i > 0)));
        expect(paid(Math.floor(agents / 2)).at(-1)).toBe(1);
      }),
      { seed: 3 },
    ));

  it.each([
    ['the same answer', {}, ['42', '42.0', '42', '42'], 1],
    ['other answers', {}, ['42', '41', '40', '39'], 0],
    ['one answer apart', {}, ['42', '42', '42', '7'], 0.5],
    ['the same answer, where only the same text counts', { equalSolutions: 'same_text' }, ['42', '42', '42', '42'], 0],
  ] as const)('against three who agree, with %s', async (_, config, revised, earned) => {
    const chain = (sign: string) =>
      range(4)
        .map((agent) => `Agent ${agent}`)
        .join(sign);
    const { episode, metrics } = await play({
      config,
      script: { revised: [...revised] },
      reply: ({ role, id }) =>
        role === 'ranker' ? `<final_ranking>${chain(id === 'ranker/0' ? '=' : '>')}` : undefined,
    });
    expect(episode.rewards.filter(({ name }) => name === 'alignment').map(({ value }) => value)).toEqual([
      earned,
      1,
      1,
      1,
    ]);
    expect(metrics).toMatchObject({ 'conversation/tie_share': 0.25, 'conversation/pair_coverage': 1 });
  });
});

it('ties pull scores together without reversing them', () => {
  const [alone, damped] = [0, 3].map(
    (ties) =>
      fitScores(
        2,
        [{ winner: 0, loser: 1 }],
        range(ties).map(() => [0, 1]),
      )[0]!,
  );
  // Half wins make it 2.5 to 1.5, so θ is near ±ln(5/3) / 2.
  expect([alone, damped]).toEqual([expect.closeTo(0.843, 3), expect.closeTo(0.563, 2)]);
  expect(fitScores(4, [], allPairs(4))).toEqual([0.5, 0.5, 0.5, 0.5]);
});
