import { sum } from './lists';

const TAIL_FLOOR = 1e-8;

const tailOf = (logprobs: readonly number[]) => Math.max(TAIL_FLOOR, 1 - sum(logprobs.map(Math.exp)));

/**
 * KL(student ‖ teacher) at one position, over some tokens and one bucket for all others. `gradients` are
 * ∂KL/∂logprob for the student's log-probs of those tokens.
 */
export function topKDivergence(
  student: readonly number[],
  teacher: readonly number[],
): { divergence: number; gradients: number[] } {
  const tail = tailOf(student);
  const tailRatio = Math.log(tail / tailOf(teacher));
  const ratios = student.map((logprob, k) => logprob - (teacher[k] ?? 0));
  return {
    divergence: sum(student.map((logprob, k) => Math.exp(logprob) * (ratios[k] ?? 0))) + tail * tailRatio,
    gradients: student.map((logprob, k) => Math.exp(logprob) * ((ratios[k] ?? 0) - tailRatio)),
  };
}
