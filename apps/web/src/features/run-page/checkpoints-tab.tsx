import { useQuery } from '@tanstack/react-query';
import { Save } from 'lucide-react';
import { trpc } from '@/api/client';
import { Badge } from '@/ui/badge';
import { Copyable } from '@/ui/copy';
import { Empty, Loaded } from '@/ui/states';
import { Table } from '@/ui/table';
import { Ago } from '@/ui/time';
import type { Run } from '../run/types';
import { CHECKPOINT_ACTIONS } from './actions';
import { Parts } from './parts';

export function CheckpointsTab({ run }: { run: Run }) {
  return (
    <Loaded query={useQuery(trpc.runs.checkpoints.queryOptions({ id: run.id }))}>
      {(checkpoints) =>
        checkpoints.length === 0 ? (
          <Empty icon={Save} title="No checkpoints">
            A run that trains saves one at each end of a stage, at the interval that its spec sets, and on pausing.
          </Empty>
        ) : (
          <Table
            label="Checkpoints"
            rows={checkpoints.toReversed()}
            rowKey={({ id }) => id}
            columns={[
              { header: 'Step', numeric: true, className: 'font-medium', cell: ({ step }) => step },
              {
                header: 'Checkpoint',
                cell: ({ id, label, pinned }) => (
                  <span className="flex items-center gap-2 whitespace-nowrap">
                    <Copyable text={id} label="the checkpoint's id" length={40} />
                    {label}
                    {pinned && <Badge title="The retention rule leaves it alone.">Kept</Badge>}
                  </span>
                ),
              },
              {
                header: 'Models',
                className: 'w-full text-muted',
                cell: ({ models }) =>
                  models.map(({ name, baseModel, rank, cluster }) => (
                    <p
                      key={name}
                    >{`${name}: ${baseModel}, ${rank > 0 ? `rank ${rank}` : 'all weights'}, on ${cluster}`}</p>
                  )),
              },
              { header: 'Saved', className: 'text-muted', cell: ({ createdAt }) => <Ago at={createdAt} /> },
              {
                header: 'Actions',
                hideHeader: true,
                className: 'py-1',
                cell: (checkpoint) => (
                  <span className="flex justify-end gap-1">
                    <Parts parts={CHECKPOINT_ACTIONS} props={{ run, checkpoint }} />
                  </span>
                ),
              },
            ]}
          />
        )
      }
    </Loaded>
  );
}
