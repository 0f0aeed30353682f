'use client';

import { useQuery } from '@tanstack/react-query';
import { trpc } from '@/api/client';
import { formatNumber } from '@/ui/format';
import { Card, Facts, Page } from '@/ui/page';
import { ErrorNotice, Loaded, Notice } from '@/ui/states';
import { ClusterLoadCard } from './cluster-load';
import type { Overview } from './types';
import { WorkersTable } from './workers-table';

const REFRESH_MS = 2000;
const QUEUES = [
  ['runs', 'Runs', 'Running'],
  ['episodes', 'Episodes', 'In play'],
  ['jobs', 'Jobs', 'Running'],
] as const;

function Queues({ queues }: Pick<Overview, 'queues'>) {
  const figure = (count: number) => <span className="font-semibold text-xl tabular-nums">{formatNumber(count)}</span>;
  return (
    <div className="grid gap-4 sm:grid-cols-3">
      {QUEUES.map(([key, title, active]) => (
        <Card key={key} title={title}>
          <Facts
            className="grid grid-cols-2"
            items={[
              ['Waiting', figure(queues[key].waiting)],
              [active, figure(queues[key].active)],
            ]}
          />
        </Card>
      ))}
    </div>
  );
}

export function OperationsPage() {
  const overview = useQuery({ ...trpc.operations.overview.queryOptions(), refetchInterval: REFRESH_MS });
  return (
    <Page title="Operations" className="max-w-5xl">
      <Loaded query={overview}>
        {({ workers, queues, clusters, recentMinutes }) => (
          <>
            <ErrorNotice error={overview.error} />
            {!workers.some(({ status }) => status === 'working') && (
              <Notice tone="bad" title="No worker is taking work">
                Runs wait until one does. Start one with <code>sparring worker</code>.
              </Notice>
            )}
            <Queues queues={queues} />
            {workers.length > 0 && (
              <>
                <h2 className="mt-2 font-semibold">Workers</h2>
                <WorkersTable workers={workers} />
              </>
            )}
            {clusters.length > 0 && <h2 className="mt-2 font-semibold">Clusters</h2>}
            {clusters.map((cluster) => (
              <ClusterLoadCard key={cluster.name} cluster={cluster} minutes={recentMinutes} />
            ))}
          </>
        )}
      </Loaded>
    </Page>
  );
}
