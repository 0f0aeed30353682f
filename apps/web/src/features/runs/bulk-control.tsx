import { isActive } from '@sparring/core';
import { useMutation } from '@tanstack/react-query';
import { Ban, Pause, Play } from 'lucide-react';
import { useState } from 'react';
import { api } from '@/api/client';
import { Button } from '@/ui/button';
import { Confirm } from '@/ui/dialog';
import { plural } from '@/ui/format';
import type { BulkProps } from '../run/types';

function useControl(action: 'pause' | 'resume' | 'cancel', { runs, onDone }: BulkProps) {
  return useMutation({
    mutationFn: () => Promise.all(runs.map(({ id }) => api.runs[action].mutate({ id }))),
    onSuccess: onDone,
  });
}

export function BulkPause({ runs: selected, onDone }: BulkProps) {
  const runs = selected.filter(({ status }) => isActive(status));
  const pause = useControl('pause', { runs, onDone });
  if (runs.length === 0) return null;
  return (
    <Button size="sm" icon={Pause} busy={pause.isPending} onClick={() => pause.mutate()}>
      Pause
    </Button>
  );
}

export function BulkResume({ runs: selected, onDone }: BulkProps) {
  const runs = selected.filter(({ status }) => status === 'paused' || status === 'failed');
  const resume = useControl('resume', { runs, onDone });
  if (runs.length === 0) return null;
  return (
    <Button size="sm" icon={Play} busy={resume.isPending} onClick={() => resume.mutate()}>
      Resume
    </Button>
  );
}

export function BulkCancel({ runs: selected, onDone }: BulkProps) {
  const runs = selected.filter(({ status }) => isActive(status) || status === 'paused');
  const [asking, setAsking] = useState(false);
  const cancel = useControl('cancel', { runs, onDone });
  if (runs.length === 0) return null;
  return (
    <>
      <Button size="sm" icon={Ban} onClick={() => setAsking(true)}>
        Cancel
      </Button>
      {asking && (
        <Confirm
          title={`Cancel ${plural(runs.length, 'run')}?`}
          description="A cancelled run keeps its episodes and checkpoints, but cannot be resumed."
          action="Cancel runs"
          busy={cancel.isPending}
          onConfirm={() => cancel.mutate()}
          onClose={() => setAsking(false)}
        />
      )}
    </>
  );
}
