import { useQuery } from '@tanstack/react-query';
import { ScrollText } from 'lucide-react';
import { type Outputs, trpc } from '@/api/client';
import { formatDateTime } from '@/ui/format';
import { Empty, Loaded } from '@/ui/states';
import { Table } from '@/ui/table';
import { RunStatusBadge } from '../run/status';
import type { Run } from '../run/types';

function describe({ event }: Outputs['runs']['log'][number]) {
  if (event.type === 'checkpoint') return `Saved a checkpoint at step ${event.step}.`;
  if (event.type !== 'status') return 'message' in event ? event.message : event.type;
  return (
    <>
      <RunStatusBadge run={{ status: event.status, request: null }} /> {event.message}
    </>
  );
}

export function LogTab({ run }: { run: Run }) {
  return (
    <Loaded query={useQuery(trpc.runs.log.queryOptions({ id: run.id }))}>
      {(entries) =>
        entries.length === 0 ? (
          <Empty icon={ScrollText} title="Nothing has happened yet" />
        ) : (
          <Table
            label="Log"
            rows={entries}
            rowKey={({ number }) => String(number)}
            columns={[
              {
                header: 'Time',
                className: 'whitespace-nowrap text-muted tabular-nums',
                cell: ({ at }) => formatDateTime(at),
              },
              { header: 'Event', className: 'verbatim w-full', cell: describe },
            ]}
          />
        )
      }
    </Loaded>
  );
}
