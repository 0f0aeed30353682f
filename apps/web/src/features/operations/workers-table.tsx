import { Badge, type Tone } from '@/ui/badge';
import { formatBytes, formatNumber } from '@/ui/format';
import { Table } from '@/ui/table';
import { Ago } from '@/ui/time';
import type { Worker } from './types';

const STATUSES: Record<Worker['status'], [string, Tone]> = {
  working: ['Working', 'good'],
  draining: ['Draining', 'warn'],
  cut_off: ['Cannot reach Redis', 'bad'],
  lost: ['Lost', 'bad'],
};

export function WorkersTable({ workers }: { workers: Worker[] }) {
  return (
    <Table
      label="Workers"
      rows={workers}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Worker',
          className: 'whitespace-nowrap',
          cell: ({ host, pid }) => (
            <>
              {host} <span className="text-muted">process {pid}</span>
            </>
          ),
        },
        { header: 'Status', cell: ({ status }) => <Badge tone={STATUSES[status][1]}>{STATUSES[status][0]}</Badge> },
        { header: 'Queue', cell: ({ queue }) => (queue === 'redis' ? 'Redis' : 'Postgres') },
        { header: 'Episodes', numeric: true, cell: (worker) => `${worker.episodes} of ${worker.concurrency}` },
        { header: 'Runs', numeric: true, cell: ({ runs }) => runs },
        { header: 'Jobs', numeric: true, cell: ({ jobs }) => jobs },
        { header: 'Played', numeric: true, cell: ({ played }) => formatNumber(played) },
        { header: 'Memory', numeric: true, cell: ({ memoryBytes }) => formatBytes(memoryBytes) },
        { header: 'Started', cell: ({ startedAt }) => <Ago at={startedAt} /> },
        { header: 'Last seen', cell: ({ seenAt }) => <Ago at={seenAt} /> },
      ]}
    />
  );
}
