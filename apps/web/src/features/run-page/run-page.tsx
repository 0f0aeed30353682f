'use client';

import { isActive } from '@sparring/core';
import Link from 'next/link';
import { useParams } from 'next/navigation';
import { Suspense } from 'react';
import { useMe } from '@/api/account';
import { Badge } from '@/ui/badge';
import { Copyable } from '@/ui/copy';
import { formatCompact, formatDuration } from '@/ui/format';
import { useHotkeys } from '@/ui/hotkeys';
import { Facts, Page } from '@/ui/page';
import { Loaded, Loading } from '@/ui/states';
import { Tabs } from '@/ui/tabs';
import { Ago } from '@/ui/time';
import { useUrlState } from '@/ui/url-state';
import { RunStatusBadge, StageProgress } from '../run/status';
import type { Run } from '../run/types';
import { useMethods } from '../spec/methods';
import { RUN_ACTIONS, RUN_NOTICES } from './actions';
import { useLiveRun } from './live';
import { applies, Parts } from './parts';
import { RUN_TABS } from './tabs';

function Summary({ run }: { run: Run }) {
  const methods = useMethods();
  const parent = run.parentId && (
    <Link href={`/runs/${run.parentId}`} className="link">
      {run.parentId}
      {run.parentStep !== null && ` at step ${run.parentStep}`}
    </Link>
  );
  const created = (
    <>
      <Ago at={run.createdAt} />
      {run.createdBy && <span className="text-muted"> by {run.createdBy}</span>}
    </>
  );
  return (
    <div className="flex flex-wrap items-start justify-between gap-x-10 gap-y-4">
      <Facts
        className="min-w-64 flex-1 tabular-nums"
        items={[
          ['Method', methods.data?.find(({ id }) => id === run.method)?.title ?? run.method],
          ['Model', run.baseModels.join(', ') || '–'],
          ['Seed', run.seed],
          ['Tokens', formatCompact(run.tokens)],
          ['Time', formatDuration(run.seconds)],
          ['Created', created],
          !!parent && [run.parentStep === null ? 'Made from' : 'Forked from', parent],
          ['Id', <Copyable key="id" text={run.id} label="the run's id" />],
        ]}
      />
      <div className="w-72">
        <StageProgress run={run} />
        <p className="mt-1 h-4 truncate text-muted text-xs">{isActive(run.status) && run.activity}</p>
      </div>
    </div>
  );
}

function RunTabs({ run }: { run: Run }) {
  const me = useMe();
  const [url, setUrl] = useUrlState();
  const tabs = RUN_TABS.filter((tab) => applies(tab, me, run));
  const tab = tabs.find(({ id }) => id === url.tab) ?? tabs[0];
  const choose = (id: string) =>
    id !== tab?.id && setUrl({ tab: id === tabs[0]?.id ? null : id }, { push: true, clear: true });
  useHotkeys(Object.fromEntries(tabs.map(({ id }, i) => [i + 1, () => choose(id)])));
  if (!tab) return null;
  return (
    <Tabs
      label="Views of the run"
      value={tab.id}
      options={tabs.map(({ id, label }) => ({ value: id, label }))}
      onChange={choose}
    >
      <Suspense fallback={<Loading />}>
        <tab.Component key={tab.id} run={run} />
      </Suspense>
    </Tabs>
  );
}

export function RunPage() {
  const { id } = useParams<{ id: string }>();
  const live = useLiveRun(id);
  const run = live.data;
  const badges = run && (
    <>
      <RunStatusBadge run={run} />
      {run.archived && <Badge>Archived</Badge>}
      {live.offline && <Badge tone="warn">Reconnecting</Badge>}
    </>
  );
  return (
    <Page
      title={run?.name ?? 'Run'}
      crumbs={[{ label: 'Runs', href: '/' }]}
      badge={badges}
      actions={run && <Parts parts={RUN_ACTIONS} props={{ run }} />}
    >
      <Loaded query={live}>
        {(run) => (
          <>
            <Summary run={run} />
            <Parts parts={RUN_NOTICES} props={{ run }} />
            <RunTabs run={run} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
