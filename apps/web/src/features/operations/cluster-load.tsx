import Link from 'next/link';
import { Badge } from '@/ui/badge';
import { formatNumber, formatPercent, plural } from '@/ui/format';
import { Card, Facts } from '@/ui/page';
import { Progress } from '@/ui/progress';
import { Notice } from '@/ui/states';
import { Table } from '@/ui/table';
import { Ago } from '@/ui/time';
import type { ClusterLoad } from './types';

function meanTime(seconds: number, calls: number): string {
  if (calls === 0) return '–';
  const mean = seconds / calls;
  return mean < 1 ? `${Math.round(mean * 1000)} ms` : `${formatNumber(mean, 3)} s`;
}

function LoadBadge({ cluster: { runs, active, waiting } }: { cluster: ClusterLoad }) {
  const paused = runs.filter(({ status }) => status === 'paused').length;
  if (paused > 0) return <Badge tone="bad">{plural(paused, 'run')} paused</Badge>;
  if (waiting > 0) return <Badge tone="warn">At its limit</Badge>;
  return active > 0 || runs.length > 0 ? <Badge tone="good">In use</Badge> : <Badge>Idle</Badge>;
}

function RunsOnCluster({ cluster }: { cluster: ClusterLoad }) {
  return (
    <Table
      label={`Runs on ${cluster.name}`}
      rows={cluster.runs}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Run',
          cell: ({ id, name }) => (
            <Link href={`/runs/${id}`} className="block max-w-72 truncate font-medium hover:underline">
              {name}
            </Link>
          ),
        },
        {
          header: 'State',
          className: 'w-full',
          cell: ({ status, message }) =>
            status === 'paused' ? (
              <span className="verbatim text-bad">{message}</span>
            ) : status === 'queued' ? (
              'Queued'
            ) : (
              'Running'
            ),
        },
        { header: 'Open calls', numeric: true, cell: ({ active }) => active },
        { header: 'Waiting', numeric: true, cell: ({ waiting }) => formatNumber(waiting) },
      ]}
    />
  );
}

export function ClusterLoadCard({ cluster, minutes }: { cluster: ClusterLoad; minutes: number }) {
  const { name, active, waiting, concurrency, requestsPerMinute, recent, lastError, runs } = cluster;
  const running = runs.filter(({ status }) => status === 'running').length;
  return (
    <Card
      title={
        <span className="flex items-center gap-2">
          {name}
          <LoadBadge cluster={cluster} />
        </span>
      }
      note={requestsPerMinute !== null && `At most ${plural(requestsPerMinute, 'call')} a minute`}
    >
      <Progress share={active / concurrency} label={`Open calls to ${name}`} />
      <Facts
        className="grid grid-cols-2 gap-x-4 tabular-nums sm:grid-cols-4 lg:grid-cols-7"
        items={[
          ['Open calls', `${active} of ${concurrency}`],
          ['Waiting calls', formatNumber(waiting)],
          ['Runs', `${running} of ${cluster.maxRuns}`],
          [`Calls in ${minutes} min`, formatNumber(recent.calls)],
          [
            'Failed',
            recent.errors > 0 ? (
              <span key="failed" className="text-bad">
                {formatNumber(recent.errors)} ({formatPercent(recent.errors / recent.calls)})
              </span>
            ) : (
              0
            ),
          ],
          ['Mean call', meanTime(recent.seconds, recent.calls)],
          ['Mean wait', meanTime(recent.waitSeconds, recent.calls)],
        ]}
      />
      {lastError && (
        <Notice tone={recent.errors > 0 ? 'warn' : 'muted'}>
          Last error, <Ago at={lastError.at} />: {lastError.message}
        </Notice>
      )}
      {runs.length > 0 && <RunsOnCluster cluster={cluster} />}
    </Card>
  );
}
