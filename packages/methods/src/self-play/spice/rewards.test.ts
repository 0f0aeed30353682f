import { createRng, lossWeights, policyLoss, range, sum, trainingSchema } from '@sparring/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CHALLENGER_REWARDS, spiceConfig } from './config';
import { spice } from './index';
import { keptCounts, subsample } from './play';
import { CURVES } from './rewards';

const config = spiceConfig.parse({});
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 3));

describe("the Challenger's reward", () => {
  it('peaks where four of eight answers are right, by the population variance', () => {
    expect(range(9).map((right) => CURVES.variance.at(right / 8, config))).toEqual(
      near([0.0439, 0.372, 0.8226, 0.9879, 1, 0.9879, 0.8226, 0.372, 0.0439]),
    );
  });

  it.each([
    [0, [0, 0, 0]],
    [1, [0.875, 1, 0.25]],
    [2, [0.75, 1, 0.5]],
    [4, [0.5, 1, 1]],
    [8, [0, 0, 0]],
  ])('has the ablations of the paper at %i of eight', (right, expected) => {
    const names = ['absolute_zero', 'threshold', 'r_zero'] as const;
    expect(names.map((name) => CURVES[name].at(right / 8, config))).toEqual(near(expected));
  });

  it.each([
    [0.25, 0.6777],
    [0.5, 0.9092],
  ])('pays well for blind guessing that is right with probability %f', (chance, expected) => {
    const ways = [1, 8, 28, 56, 70, 56, 28, 8, 1];
    const terms = ways.map((n, k) => n * chance ** k * (1 - chance) ** (8 - k) * CURVES.variance.at(k / 8, config));
    expect(sum(terms)).toBeCloseTo(expected, 3);
  });

  it('is between 0 and 1 for a valid task, and so above the penalty', () => {
    fc.assert(
      fc.property(fc.constantFrom(...CHALLENGER_REWARDS), fc.double({ min: 0, max: 1, noNaN: true }), (name, p) => {
        const reward = CURVES[name].at(p, config);
        return reward >= 0 && reward <= 1 && reward > config.invalidReward;
      }),
      { seed: 1 },
    );
  });
});

describe('subsampling attempts', () => {
  it.each([
    [300, 1024, 2, 6],
    [3, 1024, 1, 7],
    [0, 1024, 0, 8],
    [1020, 1024, 8, 0],
    [5, 16, 3, 5],
  ])('keeps the ratio of %i valid in %i', (valid, made, keptValid, keptInvalid) => {
    expect(keptCounts(valid, made, 8)).toEqual({ valid: keptValid, invalid: keptInvalid });
  });

  it('fills the group whenever it can, and never drops the only valid task', () => {
    const task = { question: 'Q?', answer: 'a' };
    fc.assert(
      fc.property(
        fc.array(fc.boolean(), { minLength: 1, maxLength: 60, size: 'max' }),
        fc.integer({ min: 2, max: 16 }),
        (valid, size) => {
          const made = valid.map((ok, i) => ({
            generation: `${i}`,
            task: ok ? task : undefined,
            kept: true,
            answers: [],
          }));
          const kept = subsample(made, size, createRng(size)).filter((attempt) => attempt.kept);
          expect(kept).toHaveLength(Math.min(size, made.length));
          expect(kept.some((attempt) => attempt.task)).toBe(valid.includes(true));
        },
      ),
      { seed: 1 },
    );
  });
});

it('divides the summed loss by a constant, never by the length of a reply', () => {
  const { loss } = trainingSchema(spice.training).parse({});
  const replies = [
    { advantage: 0.625, length: 100 },
    { advantage: -0.375, length: 300 },
  ];
  const sizes = replies.map(({ length }) => ({
    role: 'reasoner',
    trainedTokens: length,
    maxTokens: config.reasonerTokens,
  }));
  const weights = lossWeights(sizes, loss.normalize);
  const losses = replies.map(({ advantage, length }, i) => {
    const all = (value: number) => range(length).map(() => value);
    const tokens = {
      logprobs: all(-1),
      samplerLogprobs: all(-1),
      advantages: all(advantage),
      weights: all(weights[i]!),
    };
    return policyLoss(loss, tokens).loss;
  });
  expect(sum(losses)).toBeCloseTo(0.006104, 6);
});
