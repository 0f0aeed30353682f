import { range, sum } from '@sparring/core';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Gate } from './gate';
import { apportionInTurn, divide, grantFor, type Share, type Shares } from './shares';
import { addToTally, NO_TALLY, recentCounts } from './tally';

const waiting = (counts: Record<string, number>): Share['runs'] =>
  Object.fromEntries(Object.entries(counts).map(([run, count]) => [run, { active: 0, waiting: count }]));

/** Lets each process renew in turn, a few times over, and shows every state on the way to `seen`. */
function settle(limit: number, demands: Share['runs'][], now = 0, seen?: (shares: Share[]) => void): Share[] {
  const shares: Shares = {};
  for (const _ of range(3)) {
    demands.forEach((runs, i) => {
      const { [i]: _own, ...others } = shares;
      shares[i] = { ...grantFor(String(i), runs, others, limit, now), runs, until: Infinity };
      seen?.(Object.values(shares));
    });
  }
  return Object.values(shares);
}
const slotsOf = (shares: Share[]) => shares.map(({ slots }) => slots);

describe('shares', () => {
  it('gives the small what they ask for, and the large equal parts of the rest', () => {
    expect(divide(64, [1000, 10, 500])).toEqual([27, 10, 27]);
    expect(divide(64, [3, 0])).toEqual([3, 0]);
  });

  it('never grants more than the limit, and leaves none of it unheld', () => {
    const demand = fc.dictionary(fc.constantFrom('a', 'b', 'c'), fc.integer({ min: 1, max: 200 })).map(waiting);
    const demands = fc.array(demand, { minLength: 1, maxLength: 6 });
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 100 }), demands, fc.nat(), (limit, all, now) => {
        const settled = settle(limit, all, now, (shares) => {
          expect(sum(slotsOf(shares))).toBeLessThanOrEqual(limit);
          expect(sum(shares.map(({ rate }) => rate))).toBeLessThanOrEqual(1 + 1e-9);
        });
        expect(sum(slotsOf(settled))).toBe(limit);
      }),
      { seed: 1 },
    );
  });

  it('shares by run, however many processes a run is on', () => {
    const shares = settle(60, [waiting({ a: 99 }), waiting({ a: 99 }), waiting({ b: 99 }), {}]);
    expect(slotsOf(shares)).toEqual([15, 15, 30, 0]);
    expect(shares.map(({ rate }) => rate)).toEqual([0.25, 0.25, 0.5, 0]);
  });

  it('passes a single slot on in turn', () => {
    expect([0.1, 0.5, 0.9].map((turn) => apportionInTurn([1 / 3, 1 / 3, 1 / 3], turn).indexOf(1))).toEqual([2, 1, 0]);
    const demands = range(3).map(() => waiting({ a: 5 }));
    expect(new Set(range(5).map((second) => slotsOf(settle(1, demands, second * 1000)).indexOf(1))).size).toBe(3);
  });
});

describe('a gate', () => {
  afterEach(() => vi.useRealTimers());
  function open(slots: number, perMs = Infinity, until = Infinity) {
    const gate = new Gate();
    gate.allow({ slots, perMs, parts: {}, until });
    const enter = (run: string, count: number) => range(count).map(() => gate.enter(run));
    return { gate, enter };
  }

  it('lets a call through without waiting, and gives freed slots to the run that has fewest', () => {
    const { gate, enter } = open(4);
    expect(enter('long', 1000).filter((turn) => turn === undefined)).toHaveLength(4);
    enter('short', 10);
    for (const _ of range(3)) gate.leave('long');
    expect(gate.demand).toEqual({ long: { active: 2, waiting: 995 }, short: { active: 2, waiting: 8 } });
  });

  it('forgets a call that is given up, and starts none once its allowance has lapsed', async () => {
    const { gate } = open(4, Infinity, 0);
    const stopper = new AbortController();
    const turn = gate.enter('a', stopper.signal);
    stopper.abort(new Error('given up'));
    await expect(turn).rejects.toThrow('given up');
    expect(gate.idle).toBe(true);
  });

  it('spaces starts by the rate, and saves up no burst while idle', () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    const { gate, enter } = open(1000, 120 / 60_000);
    vi.advanceTimersByTime(600_000);
    enter('a', 500);
    vi.advanceTimersByTime(60_100);
    expect(gate.active).toBe(121);
  });
});

it('keeps totals for good, and minutes for a quarter of an hour', () => {
  const counts = { calls: 2, errors: 1, seconds: 3, waitSeconds: 4 };
  const tally = addToTally(addToTally(NO_TALLY, counts, 'down', 0), counts, undefined, 20 * 60_000);
  expect(tally).toMatchObject({ total: { calls: 4, errors: 2 }, lastError: { message: 'down', at: 0 } });
  expect(recentCounts(tally, 21 * 60_000)).toEqual(counts);
  expect(recentCounts(tally, 40 * 60_000).calls).toBe(0);
});
