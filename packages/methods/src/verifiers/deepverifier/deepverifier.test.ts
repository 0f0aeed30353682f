import { createRng, range } from '@sparring/core';
import { expect, it } from 'vitest';
import { fakeContext } from '../../shared/testing/fake-context';
import { deepverifier } from '.';
import { deepVerifierConfig } from './config';
import { demonstrations } from './demonstrations';
import { heldAfter, interval, keptForDistillation, rejectionMetrics, roundMetrics } from './metrics';
import { readAdvice } from './play';

const config = deepVerifierConfig.parse({ maxRounds: 3 });
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 3));

/** Counts of TP, FP, FN and TN, where the positive is rejecting a wrong answer. */
const marks = (counts: number[]) =>
  counts.flatMap((count, i) => range(count).map(() => ({ right: i % 2 === 1, score: i < 2 ? 2 : 3 })));

it.each([
  [
    [30, 10, 12, 38],
    [0.75, 0.7143, 0.7556, 0.7317],
  ],
  [
    [6, 0, 36, 48],
    [1, 0.1429, 0.6, 0.25],
  ],
  [
    [20, 3, 22, 45],
    [0.8696, 0.4762, 0.7222, 0.6154],
  ],
])('measures the verifier on %j', (counts, expected) => {
  const { precision, recall, accuracy, f1 } = rejectionMetrics(marks(counts), config);
  expect([precision, recall, accuracy, f1]).toEqual(near(expected));
});

it('has no precision when nothing is rejected', () => {
  expect(rejectionMetrics(marks([0, 0, 1, 1]), config).precision).toBeNull();
});

const tasks = ['14', '01 02 13', '12 03', '02 12 12 02', '01 14'].map((task) =>
  task.split(' ').map(([right, score]) => ({ right: right === '1', score: Number(score) })),
);

it('follows accuracy round by round, without the tasks that our side failed', () => {
  const metrics = roundMetrics(
    [
      ...tasks,
      [
        { right: true, score: 1 },
        { right: null, score: null },
      ],
    ],
    config,
  );
  const curve = (name: string) => range(4).map((k) => metrics[`round/${k}/${name}`]);
  expect(curve('accuracy')).toEqual([0.4, 0.6, 0.8, 0.6]);
  expect([metrics.final_gain, metrics.best_gain, metrics.attempts]).toEqual(near([0.2, 0.4, 12]));
  expect(curve('fix')).toEqual([null, 2 / 3, 1 / 2, 0]);
  expect(curve('break')).toEqual([null, 1 / 2, 0, 1 / 4]);
  expect(rejectionMetrics(tasks.flat(), config)).toMatchObject({
    'confusion/tp': 5,
    'confusion/fp': 3,
    'confusion/fn': 1,
    'confusion/tn': 3,
  });
  expect(heldAfter(tasks[3]!, 3, { finalPick: 'highest' })).toBe(tasks[3]![0]);
  expect(interval(0.5, 100)).toEqual(near([0.4038, 0.5962]));
});

it('distils as many true rejections as true acceptances', () => {
  const kept = keptForDistillation(marks([110, 50, 70, 170]), config);
  expect(rejectionMetrics(kept, config)).toMatchObject({ 'confusion/tp': 110, 'confusion/tn': 110, accuracy: 1 });
});

it('keeps a reflection and the first instructions', () => {
  expect(readAdvice({ text: 'Reflection: r\nInstruction 1: a\n**Instruction 2:** b' }, 1)).toBe('r\na');
  expect(readAdvice({ text: 'Try again' }, 3)).toBeNull();
});

it('demonstrates every call of the loop', async () => {
  const replies = (await demonstrations({ ...fakeContext(deepverifier), count: 80, rng: createRng(0) }))
    .map(({ reply }) => reply)
    .join('\n');
  for (const mark of [
    '<search>',
    'Info 1',
    'Suspicious',
    'No potential',
    'Additional',
    '<answer>no',
    'Score: 1',
    'Score: 4',
    'Instruction',
  ])
    expect(replies).toContain(mark);
});
