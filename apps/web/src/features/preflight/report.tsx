import { getPath, withChanges } from '@sparring/core';
import { Check, CircleCheck, CircleX, TriangleAlert, Wrench } from 'lucide-react';
import type { Outputs } from '@/api/client';
import { TONE_TEXT } from '@/ui/badge';
import { Button } from '@/ui/button';
import { cn } from '@/ui/cn';
import { Figures } from '@/ui/figures';
import { formatCompact, formatDuration, formatNumber, formatPercent, plural } from '@/ui/format';
import { Notice } from '@/ui/states';
import { Table } from '@/ui/table';
import { Tabs } from '@/ui/tabs';
import { useUrlState } from '@/ui/url-state';
import type { Draft, LaunchProps } from '../spec/draft';
import { Limits } from './limits';
import { type TrialEpisode, TrialEpisodes } from './trial-episodes';

type Result = NonNullable<Outputs['jobs']['preflight']['result']>;

const MARKS = {
  fail: { icon: CircleX, tone: 'bad', label: 'Failed' },
  warn: { icon: TriangleAlert, tone: 'warn', label: 'Warning' },
  ok: { icon: CircleCheck, tone: 'good', label: 'Passed' },
} as const;

function Verdict({ checks }: Pick<Result, 'checks'>) {
  const count = (status: string) => checks.filter((check) => check.status === status).length;
  if (count('fail') > 0) return <Notice tone="bad" title={`${plural(count('fail'), 'check')} failed`} />;
  if (count('warn') > 0)
    return <Notice tone="warn" title={`No check failed, with ${plural(count('warn'), 'warning')}`} />;
  return <Notice tone="good" title="Every check passed" />;
}

type Editing = Pick<LaunchProps, 'spec' | 'onChange'>;

function Fixes({ fixes, spec, onChange }: { fixes: NonNullable<Result['checks'][number]['fixes']> } & Editing) {
  return (
    <div className="col-start-2 mt-2 flex flex-wrap gap-2 sm:col-start-3">
      {fixes.map(({ label, set }) => {
        const made = Object.entries(set).every(([path, value]) => getPath(spec, path) === value);
        return (
          <Button
            key={label}
            size="sm"
            icon={made ? Check : Wrench}
            disabled={made}
            className="h-auto min-h-7 whitespace-normal text-left"
            onClick={() => onChange(withChanges(spec, set) as Draft)}
          >
            {label}
          </Button>
        );
      })}
    </div>
  );
}

function Checks({ checks, ...editing }: Pick<Result, 'checks'> & Editing) {
  const worstFirst = Object.keys(MARKS).flatMap((status) => checks.filter((check) => check.status === status));
  return (
    <ul aria-label="Checks" className="divide-y rounded-lg border">
      {worstFirst.map(({ title, status, detail, fixes = [] }, i) => {
        const { icon: Icon, tone, label } = MARKS[status];
        return (
          <li
            key={i}
            className="grid grid-cols-[1rem_minmax(0,1fr)] gap-x-2.5 px-3 py-2 sm:grid-cols-[1rem_15rem_minmax(0,1fr)]"
          >
            <Icon role="img" aria-hidden={false} aria-label={label} className={cn('mt-0.5 size-4', TONE_TEXT[tone])} />
            <span className="verbatim font-medium">{title}</span>
            <span className="verbatim text-muted max-sm:col-start-2">{detail}</span>
            {fixes.length > 0 && <Fixes fixes={fixes} {...editing} />}
          </li>
        );
      })}
    </ul>
  );
}

function Roles({ roles }: Pick<Result, 'roles'>) {
  return (
    <Table
      label="Parse rates by role"
      rows={roles}
      rowKey={({ role }) => role}
      columns={[
        { header: 'Role', className: 'w-full font-medium', cell: ({ role }) => role },
        { header: 'Rollouts', numeric: true, cell: ({ rollouts }) => rollouts },
        { header: 'Parsed', numeric: true, cell: ({ parsed }) => (parsed === null ? '–' : formatPercent(parsed, 0)) },
        { header: 'Grading failed', numeric: true, cell: ({ failed }) => formatPercent(failed, 0) },
        { header: 'Mean reward', numeric: true, cell: ({ reward }) => formatNumber(reward, 3) },
        { header: 'Mean tokens', numeric: true, cell: ({ length }) => formatNumber(length, 3) },
      ]}
    />
  );
}

export function Report({ result, spec, onChange }: { result: Result } & Editing) {
  const [url, setUrl] = useUrlState();
  const { checks, roles, episodes } = result;
  // With no episode played there is nothing to scale up, and 0 would be a false estimate.
  const estimate = episodes.length > 0 ? result.estimate : null;
  const [low = 0, high = 0] = estimate?.seconds ?? [];
  const tabs = [
    { value: 'checks', label: 'Checks and estimate' },
    { value: 'episodes', label: `Episodes (${episodes.length})` },
  ];
  const tab = url.tab === 'episodes' ? 'episodes' : 'checks';
  return (
    <Tabs
      label="Views of the pre-flight"
      value={tab}
      options={tabs}
      onChange={(tab) => setUrl({ tab })}
      className="-mt-2"
    >
      {tab === 'episodes' ? (
        <TrialEpisodes episodes={episodes as unknown as TrialEpisode[]} />
      ) : (
        <>
          <Verdict checks={checks} />
          {estimate && (
            <Figures
              items={[
                {
                  label: 'Estimated tokens',
                  value: formatCompact(estimate.tokens),
                  note: `${formatCompact(estimate.sampledTokens)} of them sampled`,
                },
                {
                  label: 'Estimated time',
                  value: [...new Set([low, high].map((seconds) => formatDuration(Math.max(1, seconds))))].join(' to '),
                  note: low < high && 'From a full batch being as quick as the trial, to batching gaining nothing',
                },
              ]}
            />
          )}
          <Checks checks={checks} spec={spec} onChange={onChange} />
          {roles.length > 0 && <Roles roles={roles} />}
          {estimate && <Limits tokens={estimate.tokens} seconds={high} spec={spec} onChange={onChange} />}
        </>
      )}
    </Tabs>
  );
}
