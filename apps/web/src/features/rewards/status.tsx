import { isFailure, type Status } from '@sparring/core';
import { Badge, type Tone } from '@/ui/badge';
import { humanize } from '@/ui/format';

/** The policy's mistakes are warm colours, and failures on our side cool ones. */
export const STATUS_COLORS: Record<Status, string> = {
  ok: 'var(--fill-good)',
  wrong: 'var(--fill-bad)',
  unparseable: 'var(--fill-warn)',
  truncated: 'var(--series-7)',
  crashed: 'var(--series-3)',
  timeout: 'var(--muted)',
  judge_failed: 'var(--series-6)',
  tool_failed: 'var(--series-4)',
  grader_failed: 'var(--series-0)',
};

export const statusName = (status: string) => (status === 'ok' ? 'OK' : humanize(status));

export function statusTone(status: Status): Tone {
  if (isFailure(status)) return 'accent';
  return status === 'ok' ? 'good' : status === 'wrong' ? 'bad' : 'warn';
}

export function StatusBadge({ status }: { status: Status }) {
  return (
    <Badge
      tone={statusTone(status)}
      title={isFailure(status) ? 'A failure on our side: it has no reward, and is left out of the update.' : undefined}
    >
      {statusName(status)}
    </Badge>
  );
}
