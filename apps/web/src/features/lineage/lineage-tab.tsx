import { useQuery } from '@tanstack/react-query';
import { CornerDownRight, GitCompareArrows, GitFork, Grid3x3 } from 'lucide-react';
import { trpc } from '@/api/client';
import { Badge } from '@/ui/badge';
import { LinkButton } from '@/ui/button';
import { Toolbar } from '@/ui/page';
import { Empty, Loaded } from '@/ui/states';
import { Table } from '@/ui/table';
import { Ago } from '@/ui/time';
import { withQuery } from '@/ui/url-state';
import { compareHref, MAX_COMPARED } from '../compare/address';
import { RunStatusBadge } from '../run/status';
import type { Run } from '../run/types';

function originOf({ parentId, parentStep, stage }: Pick<Run, 'parentId' | 'parentStep' | 'stage'>): string {
  if (parentStep !== null) return `Forked at step ${parentStep}`;
  if (!parentId) return 'Launched';
  return stage?.kind === 'evaluate' ? 'Evaluation' : 'Cloned';
}

export function LineageTab({ run }: { run: Run }) {
  const sweepLink = run.group && (
    <LinkButton icon={Grid3x3} href={withQuery('/', { q: run.group })}>
      The runs of its sweep
    </LinkButton>
  );
  return (
    <Loaded query={useQuery(trpc.experiments.lineage.queryOptions({ id: run.id }))}>
      {({ ancestors, children }) => {
        const family = [...ancestors, run, ...children];
        if (family.length === 1)
          return (
            <Empty icon={GitFork} title="No parent and no children" action={sweepLink}>
              Clones of this run, and forks and evaluations of its checkpoints, appear here.
            </Empty>
          );
        return (
          <>
            <Toolbar className="justify-end">
              {sweepLink}
              <LinkButton icon={GitCompareArrows} href={compareHref(family.slice(0, MAX_COMPARED).map(({ id }) => id))}>
                Compare them
              </LinkButton>
            </Toolbar>
            <Table
              label="Lineage"
              rows={family.map((member, i) => ({ ...member, depth: Math.min(i, ancestors.length + 1) }))}
              rowKey={({ id }) => id}
              href={({ id }) => `/runs/${id}?tab=lineage`}
              columns={[
                {
                  header: 'Run',
                  className: 'w-full min-w-56 max-w-0',
                  cell: ({ id, name, depth }) => (
                    <span className="flex items-center gap-1.5" style={{ paddingLeft: Math.max(0, depth - 1) * 20 }}>
                      {depth > 0 && <CornerDownRight className="size-3.5 shrink-0 text-muted" />}
                      <span className="truncate font-medium">{name}</span>
                      {id === run.id && <Badge tone="accent">This run</Badge>}
                    </span>
                  ),
                },
                { header: 'Origin', className: 'whitespace-nowrap text-muted', cell: (member) => originOf(member) },
                { header: 'Status', cell: (member) => <RunStatusBadge run={member} /> },
                { header: 'Step', numeric: true, cell: ({ step }) => step },
                {
                  header: 'Created',
                  numeric: true,
                  className: 'text-muted',
                  cell: (member) => <Ago at={member.createdAt} />,
                },
              ]}
            />
          </>
        );
      }}
    </Loaded>
  );
}
