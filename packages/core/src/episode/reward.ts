import { sum } from '../maths/lists';
import type { Span } from '../reply/span';
import type { CriterionVerdict, Grade } from './grade';
import type { Status } from './status';

export interface Explanation {
  /** With inputs in braces, such as `exp(−({variance} − 0.25)² / (2 × {tau}))`; shown with names and with numbers. */
  formula: string;
  inputs: Record<string, number | string | boolean | null>;
  verdicts?: CriterionVerdict[];
  note?: string;
}

export interface Reward {
  name: string;
  /** The id of the generation that it pays. */
  generation: string;
  span?: Span;
  /** Null exactly when the status is a failure. */
  value: number | null;
  weight: number;
  status: Status;
  explanation: Explanation;
}

/** The weighted sum of one generation's rewards; null if it has none or one of them failed. */
export function totalReward(rewards: readonly Reward[], generation: string): number | null {
  const own = rewards.filter((reward) => reward.generation === generation);
  if (own.length === 0 || own.some((reward) => reward.value === null)) return null;
  return sum(own.map((reward) => (reward.value ?? 0) * reward.weight));
}

export function rewardFromGrade(name: string, generation: string, grade: Grade, gold: readonly string[]): Reward {
  const { verdicts, reason: note } = grade;
  const weights = (test: (verdict: CriterionVerdict) => boolean) =>
    sum((verdicts ?? []).filter(test).map((v) => v.weight));
  const explanation: Explanation = verdicts
    ? {
        formula: 'clamp({met} / {possible}, 0, 1)',
        inputs: { met: weights((v) => v.met), possible: weights((v) => v.weight > 0) },
        verdicts,
        note,
      }
    : { formula: 'grade({answer}, {gold})', inputs: { answer: grade.extracted, gold: gold.join(' | ') || null }, note };
  const { score: value, status, working } = grade;
  return { name, generation, value, weight: 1, status, explanation: { ...explanation, ...working } };
}
