import { createRng, range, sum } from '@sparring/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { adaptiveField } from './config';
import { choose, creditsOf, judgeGroups } from './credit';
import { adaptiveMetrics, stepReport } from './report';
import { decide, type Launched, type Layout, layoutOf, type Reading, type Slot, survey } from './slots';

const layout = (target: number, groupSize: number, settings = {}) =>
  layoutOf({ groupSize, adaptive: adaptiveField(true).parse(settings) }, target);
const reading = (reward: number, ...effort: number[]): Reading => ({
  rollout: 'r',
  generations: ['r'],
  reward,
  correct: reward >= 1,
  effort,
});
const problem = { game: 'rollout', key: 'key', title: 'title', input: {} };
const nameOf = (group: number, number: number) => `${'ABCD'[group]}${number + 1}`;

/** Plays a step as the engine would. An outcome is 1, 0, or x for a failure; `pick` chooses which running slot ends. */
function simulate(shape: Layout, outcomeOf: (slot: Slot) => string | undefined, pick = (_running: number) => 0) {
  const launched: Launched[] = [];
  for (let busiest = 0; ; ) {
    const { launch, cancel } = decide(shape, launched);
    for (const index of cancel) launched[index]!.status = 'cancelled';
    for (const slot of launch)
      launched.push({ index: launched.length, problem, slot, status: 'pending', reading: null });
    const running = launched.filter(({ status }) => status === 'pending');
    busiest = Math.max(busiest, running.length);
    const next = running[pick(running.length)];
    if (!next) {
      const judged = judgeGroups(shape, launched, 'leave_one_out', 1);
      return { launched, busiest, judged, report: stepReport(shape, launched, judged) };
    }
    const outcome = outcomeOf(next.slot);
    Object.assign(next, outcome === 'x' ? { status: 'failed' } : { status: 'done', reading: reading(Number(outcome)) });
  }
}

describe('a step with a pool of one', () => {
  function step(target: number) {
    const shape = layout(target, 2, { promptExpansion: 4 / target, concurrency: 1 });
    const { launched, judged, report } = simulate(
      shape,
      ({ group, number }) => ['1111', '0100', '0010', '0000'][group]?.[number],
    );
    const skipped = report.groups.flatMap(({ slots }, group) =>
      slots.flatMap((slot, i) => (slot?.outcome === 'skipped' ? nameOf(group, i) : [])),
    );
    return {
      ran: launched.map(({ slot }) => nameOf(slot.group, slot.number)).join(' '),
      skipped: skipped.join(' '),
      stop: report.stop,
      trained: [...new Set(judged.map(({ slot }) => 'ABCD'[slot.group]))].join(' '),
      metrics: adaptiveMetrics(report),
    };
  }

  it('stops at its target', () => {
    expect(step(2)).toMatchObject({
      ran: 'A1 A2 B1 B2 C1 C2 D1 D2 C3',
      skipped: 'A3 B3',
      stop: 'target',
      trained: 'B C',
    });
  });

  it('stops when every slot is accounted for, and trains on what it has', () => {
    expect(step(3)).toEqual({
      ran: 'A1 A2 B1 B2 C1 C2 D1 D2 C3 D3 D4',
      skipped: 'A3 A4 B3 B4 C4',
      stop: 'accounted',
      trained: 'B C',
      metrics: {
        'adaptive/signal_rate': 0.5,
        'adaptive/all_correct': 0.25,
        'adaptive/all_wrong': 0.25,
        'adaptive/base_accuracy': 3 / 8,
        'adaptive/recovery': 0.5,
        'adaptive/valid_groups': 2,
        'adaptive/batch_filled': 2 / 3,
        'adaptive/stopped_on_target': 0,
        'adaptive/slots/finished': 11,
        'adaptive/slots/failed': 0,
        'adaptive/slots/skipped': 5,
        'adaptive/slots/cancelled': 0,
        'adaptive/slots/trained': 4,
        'adaptive/cancelled_age': null,
      },
    });
  });
});

it('has 768 slots at the defaults, and cancels the last 7', () => {
  const shape = layout(64, 4);
  const { report, busiest } = simulate(shape, () => '0');
  expect([shape.slots, busiest]).toEqual([768, 64]);
  expect(adaptiveMetrics(report)).toMatchObject({ 'adaptive/slots/finished': 761, 'adaptive/slots/cancelled': 7 });
  expect([layout(10, 4, { promptExpansion: 1.1 }).groups, layout(3, 4, { promptExpansion: 1.5 }).groups]).toEqual([
    11, 5,
  ]);
});

describe('a group of six', () => {
  const readings = [
    reading(0.5, 3, 3),
    reading(0.5, 3, 3),
    reading(0, 10, 12),
    reading(0.5, 5, 7),
    reading(0.5, 4, 4),
    reading(1.5, 6, 8),
  ];
  const launchedOf = (all: Reading[]) =>
    all.map(
      (reading, index): Launched => ({
        index,
        problem,
        reading,
        status: 'done',
        slot: { group: 0, number: index, after: 0 },
      }),
    );

  it('takes its baseline from all, and trains four that differ', () => {
    const judged = judgeGroups(layout(1, 4, { promptExpansion: 1 }), launchedOf(readings), 'leave_one_out', 1);
    expect(judged.map(({ advantage }) => advantage.advantage)).toEqual(
      [-0.1, -0.1, -0.7, -0.1, -0.1, 1.1].map((each) => expect.closeTo(each)),
    );
    expect(choose(readings, 4, 'diverse', createRng(0))).toEqual([0, 2, 5, 3]);
    const credits = judged.flatMap(creditsOf);
    expect(credits.map(({ episode }) => episode)).toEqual([0, 2, 3, 5]);
    expect(sum(credits.map(({ advantage }) => advantage))).toBeCloseTo(0.2);
  });

  it('allows repeats only when nothing new is left, and has other ways to choose', () => {
    expect(choose(readings, 6, 'diverse', createRng(0))).toEqual([0, 2, 5, 3, 4, 1]);
    expect(choose(readings, 4, 'first', createRng(0))).toEqual([0, 1, 2, 3]);
    const draws = range(20).map((seed) => choose(readings, 4, 'random', createRng(seed)));
    expect([new Set(draws[0]).size, new Set(draws.flat()).size]).toEqual([4, 6]);
  });

  it('is valid by its format rewards only under the signal `reward`', () => {
    const wrong = launchedOf(readings.slice(0, 4));
    expect([{}, { signal: 'reward' }].map((settings) => survey(layout(1, 4, settings), wrong).valid)).toEqual([
      [],
      [0],
    ]);
  });
});

it('ends in any order of finishing, failures included, within its pool and its batch', () => {
  const size = (min: number, max: number) => fc.integer({ min, max });
  const property = fc.property(
    size(1, 4),
    size(2, 4),
    size(0, 3),
    size(1, 30),
    fc.nat(),
    (target, base, extraRollouts, concurrency, seed) => {
      const [shape, rng] = [layout(target, base, { extraRollouts, concurrency }), createRng(seed)];
      const { launched, busiest, judged } = simulate(
        shape,
        () => rng.pick([...'00001x']),
        (running) => rng.int(Math.max(1, running)),
      );
      expect(busiest).toBeLessThanOrEqual(concurrency);
      expect(new Set(launched.map(({ slot }) => `${slot.group}/${slot.number}`)).size).toBe(launched.length);
      expect(survey(shape, launched).stop).not.toBeNull();
      const groups = [...new Set(judged.map(({ slot }) => slot.group))].map((group) =>
        judged.filter(({ slot }) => slot.group === group),
      );
      expect(groups.length).toBe(Math.min(target, survey(shape, launched).valid.length));
      for (const group of groups) {
        expect(group.filter(({ chosen }) => chosen)).toHaveLength(base);
        expect(group.some(({ chosen, reading }) => chosen && reading.correct)).toBe(true);
        expect(sum(group.map(({ advantage }) => advantage.advantage))).toBeCloseTo(0);
      }
    },
  );
  fc.assert(property, { seed: 9, numRuns: 200 });
});
