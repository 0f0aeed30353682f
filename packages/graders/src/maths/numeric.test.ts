import { expect, it } from 'vitest';
import { isRoundingOf, numberKind } from './numeric';

it.each([
  ['whole', ['24', '-3', '1,024', '24 J', '$24$', '\\boxed{24}', '1.5 \\times 10^{8}']],
  ['fractional', ['2.5', '3/8', '37.5%', '1e-7', '9.81 m/s^2', '\\sqrt{2}']],
  [null, ['', 'many', '2n', 'x + 1', '24 or 25', '1, 2', '1/0', '2i', '9^{9^{9^{9}}}', `${'5000!+'.repeat(300)}1`]],
])('finds the kind of number %s', (kind, answers) => {
  expect(answers.filter((answer) => numberKind(answer) !== kind)).toEqual([]);
});

it.each([
  ['0.333', '\\frac{1}{3}', true],
  ['0.33', '1/3', true],
  ['4.43', '4.427', true],
  ['-4.43', 'v = -4.427', true],
  ['4.43 m/s', '4.427 \\text{ m/s}', true],
  ['33.3%', '1/3', true],
  ['1.50e8', '1.496 \\times 10^{8}', true],
  ['-1.50e8', '-149600000', true],
  ['4.43', '4.42', false],
  ['4.43', '4.4', false],
  ['4.43', '-4.427', false],
  ['4.43 m', '4.427 cm', false],
  ['4.43', '4.427 or 5', false],
  ['0.5', '0.54', false],
  ['0.25', '0.254', false],
  ['240', '240.3', false],
  ['3/8', '0.3751', false],
])('%s is a rounding of %s: %s', (gold, answer, expected) => {
  expect(isRoundingOf(gold, answer)).toBe(expected);
});
