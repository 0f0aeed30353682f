import type { FailureStatus, Grade } from '@sparring/core';

type Details = Partial<Pick<Grade, 'normalized' | 'reason' | 'verdicts' | 'working'>>;

export function verdict(correct: boolean, extracted: string | null, details: Details = {}): Grade {
  return { status: correct ? 'ok' : 'wrong', score: correct ? 1 : 0, correct, extracted, ...details };
}

/** The policy's own fault, so it scores 0. */
export function fault(
  status: 'unparseable' | 'truncated' | 'crashed',
  reason: string,
  extracted: string | null = null,
): Grade {
  return { status, score: 0, correct: false, extracted, reason };
}

/** Our fault, so it has no score. */
export function failure(status: FailureStatus, reason: string, extracted: string | null = null): Grade {
  return { status, score: null, correct: null, extracted, reason };
}

export function clip(text: string, length = 200): string {
  return text.length <= length ? text : `${text.slice(0, length).replace(/[\ud800-\udbff]$/, '')}…`;
}
