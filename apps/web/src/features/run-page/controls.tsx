import { useMutation } from '@tanstack/react-query';
import { Ban, CopyPlus, Download, Pause, Play } from 'lucide-react';
import { useState } from 'react';
import { trpc } from '@/api/client';
import { Button, LinkButton } from '@/ui/button';
import { Confirm } from '@/ui/dialog';
import { Menu, MenuItem } from '@/ui/menu';
import type { Run } from '../run/types';

export function PauseButton({ run }: { run: Run }) {
  const pause = useMutation(trpc.runs.pause.mutationOptions());
  return (
    <Button
      icon={Pause}
      busy={pause.isPending || run.request === 'pause'}
      disabled={!!run.request}
      onClick={() => pause.mutate({ id: run.id })}
    >
      Pause
    </Button>
  );
}

export function ResumeButton({ run }: { run: Run }) {
  const resume = useMutation(trpc.runs.resume.mutationOptions());
  return (
    <Button variant="primary" icon={Play} busy={resume.isPending} onClick={() => resume.mutate({ id: run.id })}>
      Resume
    </Button>
  );
}

export function CancelButton({ run }: { run: Run }) {
  const [asking, setAsking] = useState(false);
  const cancel = useMutation(trpc.runs.cancel.mutationOptions({ onSuccess: () => setAsking(false) }));
  return (
    <>
      <Button icon={Ban} busy={run.request === 'cancel'} onClick={() => setAsking(true)}>
        Cancel
      </Button>
      {asking && (
        <Confirm
          title="Cancel this run?"
          description="It keeps its episodes and checkpoints, but cannot be resumed. To go on later, pause it instead."
          action="Cancel run"
          busy={cancel.isPending}
          onConfirm={() => cancel.mutate({ id: run.id })}
          onClose={() => setAsking(false)}
        />
      )}
    </>
  );
}

export function CloneButton({ run }: { run: Run }) {
  return (
    <LinkButton icon={CopyPlus} href={`/runs/new?clone=${run.id}`}>
      Clone
    </LinkButton>
  );
}

const DOWNLOADS = [
  { file: 'trajectories.jsonl', label: 'Trajectories', format: 'JSONL' },
  { file: 'trajectories.parquet', label: 'Trajectories', format: 'Parquet' },
  { file: 'metrics.csv', label: 'Metrics', format: 'CSV' },
  { file: 'metrics.tfevents', label: 'Metrics', format: 'TensorBoard' },
];

export function DownloadMenu({ run }: { run: Run }) {
  return (
    <Menu trigger={<Button icon={Download}>Export</Button>}>
      {DOWNLOADS.map(({ file, label, format }) => (
        <MenuItem key={file} href={`/api/v1/runs/${run.id}/${file}`} download hint={format}>
          {label}
        </MenuItem>
      ))}
    </Menu>
  );
}
