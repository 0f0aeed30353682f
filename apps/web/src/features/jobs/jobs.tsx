import { useMutation, useQuery } from '@tanstack/react-query';
import { Trash2 } from 'lucide-react';
import Link from 'next/link';
import { useCan } from '@/api/account';
import { type Inputs, type Outputs, trpc } from '@/api/client';
import { Badge, type Tone } from '@/ui/badge';
import { Button, IconButton } from '@/ui/button';
import { humanize } from '@/ui/format';
import { Card } from '@/ui/page';
import { Progress } from '@/ui/progress';
import { Loaded, Notice } from '@/ui/states';
import { Ago } from '@/ui/time';

type Job = Outputs['jobs']['list'][number];

const TONES: Record<Job['status'], Tone> = {
  queued: 'muted',
  running: 'accent',
  done: 'good',
  failed: 'bad',
  cancelled: 'muted',
};

const isOpen = (job: Pick<Job, 'status'> | undefined) => job?.status === 'queued' || job?.status === 'running';

/** Query options that follow a job to its end, after which it never changes. */
export const UNTIL_ENDED = {
  staleTime: Number.POSITIVE_INFINITY,
  refetchInterval: ({ state }: { state: { data?: Pick<Job, 'status'> } }) => isOpen(state.data) && 700,
};

/** How a job stands, for as long as it has no result. `doing` says what its counts are of. */
export function JobState({ job, doing }: { job: Job; doing: string }) {
  const cancel = useMutation(trpc.jobs.cancel.mutationOptions());
  const canCancel = useCan('researcher');
  if (job.status === 'failed')
    return (
      <Notice tone="bad" title="The job failed">
        {job.error}
      </Notice>
    );
  if (!isOpen(job)) return <Notice>The job was cancelled.</Notice>;
  const counts = job.total > 0 ? `: ${job.done.toLocaleString('en')} of ${job.total.toLocaleString('en')}` : '';
  return (
    <div className="grid justify-items-center gap-3 rounded-lg border px-6 py-12">
      <p className="font-medium tabular-nums">{job.status === 'queued' ? 'Waiting for a worker' : doing + counts}</p>
      <Progress label={doing} share={job.done > 0 ? job.done / job.total : null} className="w-full max-w-md" />
      {canCancel && (
        <Button busy={cancel.isPending} onClick={() => cancel.mutate({ id: job.id })}>
          Cancel the job
        </Button>
      )}
    </div>
  );
}

interface ListProps {
  title: string;
  filter: Inputs['jobs']['list'];
  href(id: string): string;
}

export function EarlierJobs({ title, filter, href }: ListProps) {
  const jobs = useQuery(
    trpc.jobs.list.queryOptions(filter, {
      staleTime: 0,
      refetchInterval: ({ state }) => !!state.data?.some(isOpen) && 2000,
    }),
  );
  const remove = useMutation(trpc.jobs.delete.mutationOptions());
  const canDelete = useCan('researcher');
  return (
    <Card title={title}>
      <Loaded query={jobs}>
        {(all) =>
          all.length === 0 ? (
            <p className="text-muted">None yet.</p>
          ) : (
            <ul aria-label={title} className="-mx-2 -mb-2">
              {all.map((job) => (
                <li key={job.id} className="flex items-center gap-1 rounded-md pr-1 hover:bg-subtle">
                  <Link href={href(job.id)} prefetch={false} className="min-w-0 flex-1 rounded-md px-2 py-1.5">
                    <span className="verbatim line-clamp-2 font-mono text-xs">{job.title}</span>
                    <span className="mt-0.5 flex items-center gap-2 text-muted text-xs">
                      <Ago at={job.createdAt} />
                      {job.status !== 'done' && <Badge tone={TONES[job.status]}>{humanize(job.status)}</Badge>}
                    </span>
                  </Link>
                  {canDelete && !isOpen(job) && (
                    <IconButton
                      size="sm"
                      icon={Trash2}
                      label={`Delete ${job.title}`}
                      onClick={() => remove.mutate({ id: job.id })}
                    />
                  )}
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
    </Card>
  );
}
