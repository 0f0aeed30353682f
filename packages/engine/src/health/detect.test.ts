import { createRng, range } from '@sparring/core';
import { expect, it } from 'vitest';
import { type Curves, detect } from './detect';

const curve = (values: number[], every = 1, first = 1): Curves[string] =>
  values.map((value, i) => [first + i * every, value, i]);
const turning = (from: number, to: number) => curve(range(20).map((i) => (i < 12 ? from : to)));
const ramp = (from: number, to: number) => curve(range(20).map((i) => from + ((to - from) * i) / 19));

it.each([
  ['entropy_collapse', 'train/entropy', 1, 0.1],
  ['length_blowup', 'policy/length', 100, 300],
  ['no_variance', 'policy/zero_variance', 0.3, 1],
  ['copies', 'writer/distinct', 0.9, 0.2],
  ['parse_failures', 'writer/valid', 0.9, 0.5],
  ['grader_failures', 'policy/status/judge_failed', 0, 0.2],
  ['sampler_mismatch', 'train/sampler_kl', 0.001, 0.05],
])('finds %s with its last good step, but not in a steady run or a short one', (kind, metric, well, ill) => {
  expect(detect({ [metric]: turning(well, ill) })).toMatchObject([{ kind, metric, goodStep: 12, at: [20, ill, 19] }]);
  const rng = createRng(kind);
  expect(detect({ [metric]: curve(range(50).map(() => well * (0.9 + 0.2 * rng.next()))) })).toEqual([]);
  expect(detect({ [metric]: curve([well, ill]) })).toEqual([]);
});

it('finds replies that are unreadable from the first step, and says whether they are cut off', () => {
  const first = (truncated: number) =>
    detect(
      { 'solver/valid': curve([0]), 'solver/status/truncated': curve([truncated]) },
      (role) => `Mend the ${role}.`,
    );
  expect(first(0.9)).toMatchObject([
    { kind: 'unreadable', message: expect.stringMatching(/100%.*cut off. Mend the solver.$/) },
  ]);
  expect(first(0.1)).toMatchObject([{ kind: 'unreadable', message: expect.stringContaining('warm start') }]);
  expect(detect({ 'solver/valid': turning(0, 0.5) })).toEqual([]);
  expect(detect({ 'solver/valid': turning(0.9, 0) })).toMatchObject([{ kind: 'parse_failures' }]);
});

const evaluated = (accuracy: number[], problems = 500) => ({
  'eval/held/accuracy': curve(accuracy, 10, 0),
  'eval/held/solver/reward': curve(accuracy, 10, 0),
  'eval/held/episodes/count': curve([problems]),
});

it('finds reward rising while held-out accuracy falls', () => {
  expect(detect({ ...evaluated([0.4, 0.5, 0.3]), 'solver/reward': ramp(0.3, 0.9) })).toMatchObject([
    { kind: 'reward_hacking', goodStep: 10 },
  ]);
});

it('takes neither a falling training score, nor a rising writer, nor the noise of a small set for that', () => {
  expect(detect({ ...evaluated([0.3, 0.4, 0.5]), 'solver/reward': ramp(0.9, 0.3) })).toEqual([]);
  expect(
    detect({ ...evaluated([0.4, 0.5, 0.3]), 'solver/reward': ramp(0.9, 0.3), 'writer/reward': ramp(0, 2) }),
  ).toEqual([]);
  expect(detect({ ...evaluated([0.4, 0.5, 0.4], 30), 'solver/reward': ramp(0.3, 0.9) })).toEqual([]);
});
