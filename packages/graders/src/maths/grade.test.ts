import { fileURLToPath } from 'node:url';
import { lastBoxed } from '@sparring/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { type Case, derivedChecks, readLines } from '../../../../bench/graders/derived';
import { hasSharedData, sharedData } from '../../../../tests/support/public-data';
import { extractAnswer, gradeMath, mathEquivalent } from './grade';

const SEEDED = { seed: 7, numRuns: 150 };
const misgraded = (cases: Case[]) => cases.filter((c) => gradeMath(c.gold, c.response).correct !== c.equivalent);
const boxed = (gold: string, answer: string) => gradeMath(gold, `\\boxed{${answer}}`);

describe.skipIf(!hasSharedData)('public data', () => {
  it('agrees with every label of the equivalence set', () => {
    expect(misgraded(readLines(sharedData('answer-equivalence.jsonl')))).toEqual([]);
  });

  it.each([
    ['MATH-500 solutions', 500],
    ['MATH-500 altered answers', 1123],
    ['GSM8K solutions', 1319],
  ])('is right on all %s', (name, count) => {
    const cases = derivedChecks(sharedData(''))[name]!;
    expect(cases).toHaveLength(count);
    expect(misgraded(cases)).toEqual([]);
  });
});

it('agrees with the model-labelled cases, but for two known limits', () => {
  const cases = readLines<Case>(
    fileURLToPath(new URL('../../../../bench/graders/model-labelled.jsonl', import.meta.url)),
  );
  expect(misgraded(cases).map((c) => [c.gold, gradeMath(c.gold, c.response).status])).toEqual([
    ['10^{100}+\\sqrt{2}', 'timeout'],
    ['1+i', 'wrong'],
  ]);
});

describe('statuses', () => {
  it('shows what it found and what it compared', () => {
    expect(gradeMath('0.5\\text{ cm}', 'So it is $\\boxed{\\frac{2}{4}}$.')).toEqual({
      status: 'ok',
      score: 1,
      correct: true,
      extracted: '\\frac{2}{4}',
      normalized: { gold: '1/2 cm', response: '1/2' },
    });
  });

  it.each(['', 'I do not know.', 'no idea', '\\boxed{}', '<think>It is 5'])('finds no answer in %j', (response) => {
    expect(gradeMath('5', response)).toMatchObject({ status: 'unparseable', score: 0, extracted: null });
    expect(extractAnswer(response)).toBeNull();
  });

  it.each(['', ' ', '$$'])('does not score against the gold %j', (gold) => {
    expect(gradeMath(gold, '5')).toMatchObject({ status: 'grader_failed', score: null, correct: null });
  });

  it('takes a whole solution as the gold', () => {
    expect(boxed('Add 3 and 4.\n#### 7', '7').correct).toBe(true);
    expect(boxed('Of 9, $\\boxed{7}$ are left.', '9').correct).toBe(false);
  });

  it.each([
    ['a tower of powers', '9^{9^{9^{9}}}'],
    ['a huge factorial', '(10^{100})!'],
    ['much costly arithmetic', `${'5000!+'.repeat(300)}1`],
    ['deep brackets', `${'('.repeat(900)}6${')'.repeat(900)}`],
    ['deep fractions', `${'\\frac{1}{'.repeat(190)}6${'}'.repeat(190)}`],
    ['a megabyte of digits', '9'.repeat(1e6)],
  ])('does not let %s escape a score of 0', (_, answer) => {
    expect(boxed('5', answer)).toMatchObject({ status: 'wrong', score: 0 });
  });

  it.each(['{', '\\boxed{', '$', '\\[', 'answer is ', '<answer>', '1 ', '*'])('reads past a megabyte of %j', (junk) => {
    const response = `${junk.repeat(1e6 / junk.length)}\n\nSo we get \\boxed{5}`;
    expect(gradeMath('5', response).correct).toBe(true);
  });
});

it('finds the last closed box', () => {
  expect(lastBoxed('\\boxed{1} \\boxed{\\{2\\} \\frac{a}{b}} \\boxed{} \\boxed{3')).toBe('\\{2\\} \\frac{a}{b}');
  expect(lastBoxed('no box')).toBeNull();
});

describe('properties', () => {
  const whole = fc.bigInt({ min: 1n, max: 10n ** 30n });
  const small = fc.integer({ min: 2, max: 60 });

  it('compares fractions exactly', () => {
    fc.assert(
      fc.property(whole, whole, whole, (a, b, k) => {
        expect(mathEquivalent(`\\frac{${a}}{${b}}`, `${a * k}/${b * k}`)).toBe(true);
        expect(mathEquivalent(`\\frac{${a}}{${b}}`, `${a * k + 1n}/${b * k}`)).toBe(false);
      }),
      SEEDED,
    );
  });

  it('knows identities of roots, logarithms, angles and polynomials', () => {
    fc.assert(
      fc.property(small, small, (a, b) => {
        const identities = [
          [`\\sqrt{${a * a * b}}`, `${a}\\sqrt{${b}}`],
          [`\\ln ${a * b}`, `\\ln ${a} + \\ln ${b}`],
          [`${a}^{\\log_{${a}} ${b}}`, `${b}`],
          [`\\sin(${a + b})`, `\\sin ${a}\\cos ${b} + \\cos ${a}\\sin ${b}`],
          [`\\tan(\\arctan \\frac{${a}}{${b}})`, `${a}/${b}`],
          [`(x+${a})(x-${b})`, `x^2 + ${a}x - ${b}x - ${a * b}`],
          [`(${a}+${b}i)(${a}-${b}i)`, `${a * a + b * b}`],
        ] as const;
        for (const [left, right] of identities) {
          expect(mathEquivalent(left, right), left).toBe(true);
          expect(mathEquivalent(left, `${right} + 10^{-20}`), left).toBe(false);
        }
      }),
      { ...SEEDED, numRuns: 40 },
    );
  });

  it('agrees with floating point on the value of each function', () => {
    const names = { sin: Math.sin, cos: Math.cos, arctan: Math.atan, ln: Math.log, exp: Math.exp, sqrt: Math.sqrt };
    fc.assert(
      fc.property(fc.constantFrom(...Object.entries(names)), small, ([name, f], a) => {
        const floor = Math.floor(f(a / 7.3) * 1e6);
        expect(mathEquivalent(`\\lfloor 10^6 \\${name}(${a}/7.3) \\rfloor`, String(floor))).toBe(true);
      }),
      SEEDED,
    );
  });

  it('orders tuples but not lists', () => {
    fc.assert(
      fc.property(fc.uniqueArray(fc.integer({ min: -99, max: 99 }), { minLength: 2, maxLength: 30 }), (items) => {
        const [forward, backward] = [items.join(', '), items.toReversed().join(', ')];
        expect(mathEquivalent(forward, backward)).toBe(true);
        expect(mathEquivalent(`(${forward})`, `(${backward})`)).toBe(false);
        expect(boxed(forward, items.slice(1).join(', ')).correct).toBe(false);
      }),
      SEEDED,
    );
  });

  it('gives a repeatable grade for any jumble of notation', () => {
    const pieces = String.raw`0 1 25 . , - + * / ^ _ ! = < ≤ ( ) [ ] { } \{ \} | x e i % ° : $ & \\ \frac \sqrt \sin \log \pm \cup \infty \pi \binom \overline \text \boxed \begin{pmatrix} \end{pmatrix} or cm one million min ½ ² …`;
    const jumble = fc
      .array(fc.constantFrom(' ', ...pieces.split(' ')), { maxLength: 10 })
      .map((parts) => parts.join(''));
    fc.assert(
      fc.property(jumble, jumble, (a, b) => {
        expect(gradeMath(a, b)).toEqual(gradeMath(a, b));
        expect(mathEquivalent(a, b)).toBe(mathEquivalent(b, a));
      }),
      { ...SEEDED, numRuns: 500 },
    );
  });
});
