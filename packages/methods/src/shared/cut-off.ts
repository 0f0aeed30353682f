// Replies that ran into their limit, which are counted apart from those that are malformed.
import { type Grade, type Readable, replyOf } from '@sparring/core';

/** The status of a reply from which nothing could be read. */
export const unreadStatus = (cutOff: boolean) => (cutOff ? 'truncated' : 'unparseable');

/** A frozen model that was cut off is a failure on our side, and no wrong answer. */
export const cutOffGrade = (reason: string): Grade => ({
  status: 'tool_failed',
  score: null,
  correct: null,
  extracted: null,
  reason,
});

export function endsCutOff({ steps }: { steps: readonly Readable[] }): boolean {
  const last = steps.at(-1);
  return last !== undefined && replyOf(last).truncated;
}
