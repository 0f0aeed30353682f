import { assignmentOf } from './equations';
import { Evaluator, OverBudget } from './evaluator';
import { readGold } from './grade';
import { isReal } from './numbers/complex';
import { NoValue } from './numbers/real';
import { hasFiniteDecimal, roundsTo } from './quantities';
import type { Answer, Reading } from './reading/answer';
import { apply, type Expression, fromPercent, isConstant, number } from './reading/expression';
import { hasUnit, unitsAgree } from './reading/units';

// For methods that know what type of answer a gold is meant to be. The grader itself does not.

function constantOf(answer: Answer | undefined): Reading | undefined {
  if (answer?.kind !== 'quantity') return undefined;
  return answer.readings.findLast(({ value, doubtful }) => !doubtful && isConstant(value));
}

function withinBudget<T>(work: (evaluator: Evaluator) => T): T | null {
  try {
    return work(new Evaluator());
  } catch (error) {
    if (error instanceof OverBudget) return null;
    throw error;
  }
}

/** Whether an answer is one real number, in any notation and with or without a unit, and whether that is whole. */
export function numberKind(answer: string): 'whole' | 'fractional' | null {
  const reading = constantOf(readGold(answer)[0]);
  const value = reading && withinBudget((evaluator) => evaluator.value(reading.value));
  if (!value || value instanceof NoValue || !isReal(value)) return null;
  return value.re.n % value.re.d === 0n ? 'whole' : 'fractional';
}

/** The decimal and the power of ten of `1.50 × 10^8`. */
function scientific(value: Expression): [decimal: Expression, scale: Expression] {
  if (value.kind !== 'apply') return [value, number('1')];
  const [first, second] = value.args;
  if (value.op === 'multiply' && first && second?.kind === 'apply' && second.op === 'power') return [first, second];
  if (value.op !== 'negate' || !first) return [value, number('1')];
  const [decimal, scale] = scientific(first);
  return [decimal, apply('negate', scale)];
}

function significantDigits(decimal: Expression | undefined): number {
  if (decimal?.kind === 'apply' && decimal.op === 'negate') return significantDigits(decimal.args[0]);
  return decimal?.kind === 'number' ? decimal.digits.replace(/^[0.]+|\./g, '').length : 0;
}

/**
 * Whether a gold decimal is the answer, rounded. A short one such as 0.5 or 0.25 may well be exact, so it needs three
 * significant digits, or two places where the answer has no finite decimal.
 */
export function isRoundingOf(gold: string, answer: string): boolean {
  const [[written], [given]] = [readGold(gold), readGold(answer)];
  const rounds = withinBudget((evaluator) => {
    const value = given && (assignmentOf(given, evaluator)?.values[0] ?? given);
    const [expected, found] = [constantOf(written), constantOf(value)];
    if (!expected || !found || !unitsAgree(expected.unit, found.unit)) return false;
    const [decimal, scale] = scientific(expected.value);
    const asShare = expected.unit.measure === '%' && !hasUnit(found.unit);
    return [scale, ...(asShare ? [fromPercent(scale)] : [])].some((divisor) => {
      const exact = apply('divide', found.value, divisor);
      if (significantDigits(decimal) >= 3) return roundsTo(exact, decimal, 1, evaluator);
      return roundsTo(exact, decimal, 2, evaluator) && !hasFiniteDecimal(exact, evaluator);
    });
  });
  return rounds === true;
}
