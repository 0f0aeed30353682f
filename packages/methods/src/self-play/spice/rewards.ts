import { mean, type Reward, rewardFromGrade } from '@sparring/core';
import { unreadStatus } from '../../shared/cut-off';
import type { ChallengerReward, SpiceConfig } from './config';
import type { Answer, ChallengerAttempt, Round } from './episode';
import { FAULTS } from './task';

type Shape = Pick<SpiceConfig, 'targetVariance' | 'tau'>;

/** What a valid task pays the Challenger when the Reasoner's pass rate is p. */
export const CURVES: Record<ChallengerReward, { formula: string; at(p: number, shape: Shape): number }> = {
  variance: {
    formula: 'exp(−({p} × (1 − {p}) − {target})² / (2 × {tau}))',
    at: (p, { targetVariance, tau }) => Math.exp(-((p * (1 - p) - targetVariance) ** 2) / (2 * tau)),
  },
  absolute_zero: { formula: '1 − {p} if 0 < {p} < 1, else 0', at: (p) => (p > 0 && p < 1 ? 1 - p : 0) },
  threshold: { formula: '1 if 0 < {p} < 1, else 0', at: (p) => (p > 0 && p < 1 ? 1 : 0) },
  r_zero: { formula: '1 − 2 × |{p} − 0.5|', at: (p) => 1 - 2 * Math.abs(p - 0.5) },
};

export function tally(answers: readonly Answer[]): { right: number; graded: number } {
  const graded = answers.filter(({ grade }) => grade.correct !== null);
  return { right: graded.filter(({ grade }) => grade.correct).length, graded: graded.length };
}

/** Over the answers that could be checked; null if none could. */
export function passRate(answers: readonly Answer[]): number | null {
  const { right, graded } = tally(answers);
  return graded === 0 ? null : right / graded;
}

export function meanPassRate(attempts: readonly ChallengerAttempt[]): number | null {
  return mean(attempts.map(({ answers }) => passRate(answers)).filter((p) => p !== null));
}

function challengerReward({ generation, fault, answers }: ChallengerAttempt, config: SpiceConfig): Reward {
  const base = { generation, weight: 1 };
  if (fault) {
    const explanation = { formula: '{penalty}', inputs: { penalty: config.invalidReward }, note: FAULTS[fault] };
    const status = unreadStatus(fault === 'truncated');
    return { ...base, name: 'invalid', value: config.invalidReward, status, explanation };
  }
  const { formula, at } = CURVES[config.challengerReward];
  const { right, graded } = tally(answers);
  const p = passRate(answers);
  const inputs = {
    p,
    ...(config.challengerReward === 'variance' && { target: config.targetVariance, tau: config.tau }),
  };
  const unchecked = answers.length - graded;
  const note = `${right} of ${graded} answers were right.${unchecked ? ` ${unchecked} could not be checked.` : ''}`;
  const result =
    p === null
      ? { value: null, status: answers[0]?.grade.status ?? 'grader_failed' }
      : { value: at(p, config), status: 'ok' as const };
  return { ...base, name: 'difficulty', ...result, explanation: { formula, inputs, note } };
}

export function roundRewards({ attempts }: Round, config: SpiceConfig): Reward[] {
  return attempts
    .filter(({ kept }) => kept)
    .flatMap((attempt) => [
      challengerReward(attempt, config),
      ...attempt.answers.map(({ generation, grade }) =>
        rewardFromGrade('correct', generation, grade, attempt.task ? [attempt.task.answer] : []),
      ),
    ]);
}
