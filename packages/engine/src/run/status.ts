import { isActive, type RunStatus } from '@sparring/core';
import { appendEvent, notify, type Prisma, type Queries, storableText, topics, updateRun } from '@sparring/db';

export interface StatusChange {
  status: RunStatus;
  message?: string;
  /** For a pause that ends by itself. */
  retryAt?: Date;
  attempts?: number;
  acceptedRound?: number;
}

/** Takes the run from whichever coordinator has it. Raising the token fences that coordinator and its episode jobs. */
export async function setStatus(
  queries: Queries,
  runId: string,
  { status, message: text, retryAt, ...rest }: StatusChange,
): Promise<void> {
  const message = text === undefined ? null : storableText(text, 2000);
  const data: Prisma.RunUpdateInput = {
    ...rest,
    status,
    message,
    retryAt: retryAt ?? null,
    request: isActive(status) ? undefined : null,
    activity: null,
    secondsLeft: null,
    leaseToken: { increment: 1 },
    leaseUntil: null,
    endedAt: isActive(status) || status === 'paused' ? null : new Date(),
  };
  await updateRun(queries, runId, data);
  await appendEvent(queries, runId, { type: 'status', status, message });
  await notify(queries, topics.schedule);
}
