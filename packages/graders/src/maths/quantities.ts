import type { Evaluator } from './evaluator';
import { isReal } from './numbers/complex';
import * as R from './numbers/real';
import type { AnswerOf, Reading } from './reading/answer';
import { apply, type Expression, fromDegrees, fromPercent, isConstant, number } from './reading/expression';
import { hasUnit, unitsAgree } from './reading/units';

/** A decimal stands for a number that has no finite one if it has this many places, and as many significant digits. */
const TRUSTED_PLACES = 6;

/** Whether `decimal` is a literal of at least `places` places to which `exact` rounds. */
export function roundsTo(exact: Expression, decimal: Expression, places: number, evaluator: Evaluator): boolean {
  const literal = decimal.kind === 'apply' && decimal.op === 'negate' ? decimal.args[0] : decimal;
  if (literal?.kind !== 'number' || !isConstant(exact)) return false;
  const written = literal.digits.split('.')[1]?.length ?? 0;
  if (written < places || literal.digits.replace(/^[0.]+|\./g, '').length < places) return false;
  const [x, y] = [evaluator.value(exact), evaluator.value(decimal)];
  if (x instanceof R.NoValue || y instanceof R.NoValue || !isReal(x)) return false;
  const gap = R.magnitude(x.re.n * y.re.d - y.re.n * x.re.d);
  return 2n * gap * 10n ** BigInt(written) <= x.re.d * y.re.d;
}

export function hasFiniteDecimal(expression: Expression, evaluator: Evaluator): boolean {
  const value = evaluator.value(expression);
  if (value instanceof R.NoValue) return true;
  const { n, d } = value.re;
  // An inexact number can still be a short decimal, as sin 30° is.
  if (!value.re.exact)
    return (
      R.compare(value.re, { n: (2n * n * 10n ** 20n + (n < 0n ? -d : d)) / (2n * d), d: 10n ** 20n, exact: true }) === 0
    );
  return (n * 10n ** BigInt(R.bitLength(d))) % d === 0n;
}

function sameNumber(a: Expression, b: Expression, evaluator: Evaluator): boolean {
  const approximates = (exact: Expression, decimal: Expression) =>
    roundsTo(exact, decimal, TRUSTED_PLACES, evaluator) && !hasFiniteDecimal(exact, evaluator);
  return evaluator.equal(a, b) || approximates(a, b) || approximates(b, a);
}

/** 25% is also 1/4, 90° is also π/2, and 2 dozen are 24. */
function converted(from: Reading, to: Reading): Expression | null {
  if (from.unit.measure === '%' && !hasUnit(to.unit)) return fromPercent(from.value);
  if (from.unit.measure === '°' && (!hasUnit(to.unit) || to.unit.measure === 'rad')) return fromDegrees(from.value);
  if (from.unit.measure === 'dozen' && !to.unit.measure) return apply('multiply', from.value, number('12'));
  return null;
}

function sameReading(a: Reading, b: Reading, evaluator: Evaluator): boolean {
  if ((a.doubtful && !hasUnit(b.unit)) || (b.doubtful && !hasUnit(a.unit))) return false;
  if (unitsAgree(a.unit, b.unit) && sameNumber(a.value, b.value, evaluator)) return true;
  const [x, y] = [converted(a, b), converted(b, a)];
  return Boolean(x ?? y) && sameNumber(x ?? a.value, y ?? b.value, evaluator);
}

export function sameQuantity(a: AnswerOf<'quantity'>, b: AnswerOf<'quantity'>, evaluator: Evaluator): boolean {
  // Where both can be read with a unit they are, or else 5 ms would be 5 m·s.
  const measured = [a, b].every(({ readings }) => readings.some(({ unit, doubtful }) => unit.measure && !doubtful));
  const usable = ({ readings }: AnswerOf<'quantity'>) => (measured ? readings.slice(-1) : readings);
  return usable(a).some((x) => usable(b).some((y) => sameReading(x, y, evaluator)));
}
