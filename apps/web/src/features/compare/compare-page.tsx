'use client';

import { isActive } from '@sparring/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { ChartLine, GitCompareArrows, ListChecks, Table2 } from 'lucide-react';
import { useMemo } from 'react';
import { trpc } from '@/api/client';
import { Button, LinkButton } from '@/ui/button';
import { SmoothingSwitch, useSmoothing } from '@/ui/chart/smoothing';
import { seriesColor } from '@/ui/chart/theme';
import { cn } from '@/ui/cn';
import { Checkbox } from '@/ui/field';
import { useHotkeys } from '@/ui/hotkeys';
import { Page, Toolbar } from '@/ui/page';
import { Empty, Loaded } from '@/ui/states';
import { Segmented, Tabs } from '@/ui/tabs';
import { useUrlState } from '@/ui/url-state';
import { tableHref } from '../tables/options';
import { listIn } from './address';
import { GroupList } from './group-list';
import { type Axis, groupRuns, usualMetrics } from './lines';
import { MetricCard } from './metric-card';
import { MetricPicker, RunPicker } from './pickers';
import { SpecDiff } from './spec-diff';
import type { ComparedRun, DrawnGroup } from './types';

const AXES: { value: Axis; label: string }[] = [
  { value: 'step', label: 'Step' },
  { value: 'tokens', label: 'Tokens' },
  { value: 'time', label: 'Time' },
];
const TABS = [
  { value: 'curves', label: 'Curves' },
  { value: 'spec', label: 'Spec diff' },
];

function Curves({ runs, groups, metrics }: { runs: ComparedRun[]; groups: DrawnGroup[]; metrics: string[] }) {
  const [url, setUrl] = useUrlState();
  const shown = url.metrics ? listIn(url.metrics) : usualMetrics(metrics);
  const axis = AXES.find(({ value }) => value === url.x)?.value ?? 'step';
  const smoothing = useSmoothing();
  // A lone comma stands for no charts, where nothing at all stands for the usual ones.
  const show = (names: string[]) => setUrl({ metrics: names.join(',') || ',', pick: null });
  const choose = () => setUrl({ pick: 'metrics' });
  useHotkeys({ m: choose });
  const active = runs.some(({ status }) => isActive(status));
  return (
    <>
      <Toolbar>
        <Button icon={ChartLine} onClick={choose}>
          Choose metrics
        </Button>
        <label className="ml-2 flex cursor-pointer items-center gap-2">
          <Checkbox
            checked={url.seeds !== 'apart'}
            onChange={({ target }) => setUrl({ seeds: !target.checked && 'apart', hide: null })}
          />
          Group seeds
        </label>
        <span className="ml-auto text-muted text-xs max-lg:hidden">Click a point to open its episodes</span>
        <Segmented label="X-axis" value={axis} options={AXES} onChange={(x) => setUrl({ x: x !== 'step' && x })} />
        <SmoothingSwitch />
      </Toolbar>
      {shown.length === 0 && metrics.length > 0 && <Empty icon={ChartLine} title="No metric is chosen" />}
      {shown.length === 0 && metrics.length === 0 && (
        <Empty icon={ChartLine} title={active ? 'Waiting for the first step' : 'No step has finished'}>
          {active && 'Curves appear here by themselves.'}
        </Empty>
      )}
      <div className={cn('grid grid-cols-1 gap-3', shown.length > 1 && 'xl:grid-cols-2')}>
        {shown.map((metric) => (
          <MetricCard
            key={metric}
            metric={metric}
            groups={groups}
            axis={axis}
            smoothing={smoothing}
            height={shown.length > 1 ? 260 : 440}
            onRemove={() => show(shown.filter((each) => each !== metric))}
          />
        ))}
      </div>
      {url.pick === 'metrics' && (
        <MetricPicker metrics={metrics} chosen={shown} onChoose={show} onClose={() => setUrl({ pick: null })} />
      )}
    </>
  );
}

function Comparison({ runs, metrics }: { runs: ComparedRun[]; metrics: string[] }) {
  const [url, setUrl] = useUrlState();
  const groups = useMemo(
    () =>
      groupRuns(runs, url.seeds !== 'apart').map((group, i) => ({ ...group, color: seriesColor(i), dashed: i >= 8 })),
    [runs, url.seeds],
  );
  const shown = useMemo(() => groups.filter(({ key }) => !listIn(url.hide).includes(key)), [groups, url.hide]);
  const choose = (tab: string) => setUrl({ tab: tab === 'spec' && tab }, { push: true });
  useHotkeys({ 1: () => choose('curves'), 2: () => choose('spec') });
  function remove(group: DrawnGroup) {
    const kept = runs.filter((run) => !group.runs.includes(run));
    setUrl({ runs: kept.map(({ id }) => id).join(',') }, { push: true });
  }
  return (
    <>
      <GroupList
        groups={groups}
        hidden={listIn(url.hide)}
        onHide={(keys) => setUrl({ hide: keys.join(',') })}
        onRemove={remove}
      />
      <Tabs
        label="Views of the comparison"
        value={url.tab === 'spec' ? 'spec' : 'curves'}
        options={TABS}
        onChange={choose}
      >
        {url.tab === 'spec' ? <SpecDiff groups={shown} /> : <Curves runs={runs} groups={shown} metrics={metrics} />}
      </Tabs>
    </>
  );
}

export function ComparePage() {
  const [url, setUrl] = useUrlState();
  const ids = listIn(url.runs);
  const query = useQuery(
    trpc.compare.runs.queryOptions(
      { ids },
      {
        enabled: ids.length > 0,
        placeholderData: keepPreviousData,
        refetchInterval: ({ state }) => !!state.data?.runs.some(({ status }) => isActive(status)) && 3000,
      },
    ),
  );
  const choose = () => setUrl({ pick: 'runs' });
  useHotkeys({ a: choose });
  const chooseButton = (
    <Button variant={ids.length === 0 ? 'primary' : 'secondary'} icon={ListChecks} onClick={choose}>
      Choose runs
    </Button>
  );
  const actions = ids.length > 0 && (
    <>
      <LinkButton icon={Table2} href={tableHref(ids)}>
        Results table
      </LinkButton>
      {chooseButton}
    </>
  );
  return (
    <Page title="Compare" actions={actions}>
      {ids.length === 0 ? (
        <Empty icon={GitCompareArrows} title="Choose runs to compare" action={chooseButton}>
          Their curves are drawn together. Runs that differ only in seed become one line, with a band for their spread.
        </Empty>
      ) : (
        <Loaded query={query}>{(data) => <Comparison {...data} />}</Loaded>
      )}
      {url.pick === 'runs' && (
        <RunPicker
          chosen={ids}
          onChoose={(runs) => setUrl({ runs: runs.join(','), pick: null })}
          onClose={() => setUrl({ pick: null })}
        />
      )}
    </Page>
  );
}
