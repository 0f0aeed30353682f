import { useMutation } from '@tanstack/react-query';
import { useCan } from '@/api/account';
import { trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { formatDateTime } from '@/ui/format';
import { Notice } from '@/ui/states';
import { RUN_TONES } from '../run/status';
import type { Run } from '../run/types';

export function RunMessage({ run }: { run: Run }) {
  const resume = useMutation(trpc.runs.resume.mutationOptions());
  // A pause that the user asked for has no message; one that failures forced has.
  const canAccept = useCan('researcher') && run.status === 'paused' && run.message?.includes('accepting the failures');
  if (!run.message) return null;
  return (
    <Notice
      tone={run.retryAt ? 'warn' : RUN_TONES[run.status]}
      action={
        canAccept && (
          <Button size="sm" busy={resume.isPending} onClick={() => resume.mutate({ id: run.id, acceptFailures: true })}>
            Resume, accepting the failures
          </Button>
        )
      }
    >
      {run.message}
      {run.retryAt && run.status === 'queued' && ` The next try is at ${formatDateTime(run.retryAt)}.`}
    </Notice>
  );
}
