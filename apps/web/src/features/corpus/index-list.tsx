import { useMutation } from '@tanstack/react-query';
import { Trash2 } from 'lucide-react';
import { useState } from 'react';
import { trpc } from '@/api/client';
import { Badge, type Tone } from '@/ui/badge';
import { Button, IconButton } from '@/ui/button';
import { Confirm } from '@/ui/dialog';
import { formatBytes, plural } from '@/ui/format';
import { Progress } from '@/ui/progress';
import { type Index, isBuilding, isWhole, nameOf, rowsOf } from './indexes';

const STATES: Record<Index['state'], [string, Tone]> = {
  ready: ['Ready', 'good'],
  queued: ['Waiting for a worker', 'muted'],
  running: ['Building', 'accent'],
  failed: ['Failed', 'bad'],
  stopped: ['Stopped', 'warn'],
};

function IndexRow({ index, editable }: { index: Index; editable: boolean }) {
  const { id, state, error, passages, total, bytes } = index;
  const [asking, setAsking] = useState(false);
  const resume = useMutation(trpc.tools.indexes.resume.mutationOptions());
  const remove = useMutation(trpc.tools.indexes.delete.mutationOptions());
  const [label, tone] = STATES[state];
  const name = nameOf(index);
  return (
    <li className="flex min-h-9 flex-wrap items-center gap-x-3 gap-y-1 py-1">
      <span className="verbatim font-medium">{name}</span>
      <Badge tone={tone}>{label}</Badge>
      {state === 'running' && (
        <Progress share={total && passages / total} label={`Building ${name}`} className="w-32" />
      )}
      <span className="flex-1 text-muted">
        {plural(passages, 'passage')}
        {!isWhole(index) && ` (${rowsOf(index)})`}
        {bytes > 0 && `, ${formatBytes(bytes)}`}
      </span>
      {editable && state !== 'ready' && !isBuilding(index) && (
        <Button size="sm" busy={resume.isPending} onClick={() => resume.mutate({ id })}>
          Carry on
        </Button>
      )}
      {editable && <IconButton icon={Trash2} label={`Delete the index ${name}`} onClick={() => setAsking(true)} />}
      {error && <p className="verbatim basis-full text-bad text-xs">{error}</p>}
      {asking && (
        <Confirm
          title="Delete this index?"
          description="The corpus stays. A run that needs the index builds it again."
          action="Delete index"
          busy={remove.isPending}
          onConfirm={() => remove.mutate({ id })}
          onClose={() => setAsking(false)}
        />
      )}
    </li>
  );
}

export function IndexList({ indexes, editable }: { indexes: readonly Index[]; editable: boolean }) {
  if (indexes.length === 0)
    return <p className="text-muted">It has no index yet. The first run that searches it builds one.</p>;
  return (
    <ul aria-label="Indexes" className="-my-1 divide-y">
      {indexes.map((index) => (
        <IndexRow key={index.id} index={index} editable={editable} />
      ))}
    </ul>
  );
}
