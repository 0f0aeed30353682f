'use client';

import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { ScrollText } from 'lucide-react';
import { useCan } from '@/api/account';
import { type Outputs, trpc } from '@/api/client';
import { Badge } from '@/ui/badge';
import { Select } from '@/ui/field';
import { formatDateTime } from '@/ui/format';
import { Page, Toolbar } from '@/ui/page';
import { Pager } from '@/ui/pager';
import { SearchBox } from '@/ui/search';
import { Empty, Loaded } from '@/ui/states';
import { type Column, Table } from '@/ui/table';
import { numberIn, useUrlState } from '@/ui/url-state';
import { AdminsOnly } from '../members/admins-only';

type Entry = Outputs['audit']['list']['entries'][number];

const PAGE_SIZE = 50;
const OUTCOMES = [
  { value: 'ok', label: 'Done', tone: 'good' },
  { value: 'refused', label: 'Refused', tone: 'bad' },
  { value: 'failed', label: 'Failed', tone: 'warn' },
] as const;
const outcomeNamed = (name: string | undefined) => OUTCOMES.find(({ value }) => value === name);

const COLUMNS: Column<Entry>[] = [
  { header: 'When', cell: ({ at }) => formatDateTime(at), className: 'whitespace-nowrap tabular-nums' },
  { header: 'Who', cell: ({ actor }) => actor, className: 'whitespace-nowrap' },
  { header: 'Action', cell: ({ action }) => action, className: 'whitespace-nowrap font-mono text-xs' },
  {
    header: 'Outcome',
    cell: ({ outcome }) => <Badge tone={outcomeNamed(outcome)?.tone}>{outcomeNamed(outcome)?.label}</Badge>,
  },
  { header: 'Detail', cell: ({ detail }) => detail, className: 'verbatim w-full min-w-56 font-mono text-xs' },
  { header: 'Through', cell: ({ via }) => via, className: 'max-w-48 truncate text-muted' },
  { header: 'From', cell: ({ address }) => address ?? '–', className: 'whitespace-nowrap text-muted' },
];

function AuditLog() {
  const [url, setUrl] = useUrlState();
  const offset = Math.max(0, Math.floor(numberIn(url.offset) ?? 0));
  const filter = { search: url.search, outcome: outcomeNamed(url.outcome)?.value, offset, limit: PAGE_SIZE };
  const log = useQuery(trpc.audit.list.queryOptions(filter, { placeholderData: keepPreviousData }));
  return (
    <Page title="Audit log">
      <Toolbar>
        <SearchBox
          label="Search by person, action or id"
          className="w-72"
          maxLength={200}
          value={url.search}
          onChange={(search) => setUrl({ search, offset: null })}
        />
        <Select
          aria-label="Outcome"
          placeholder="Any outcome"
          value={filter.outcome}
          options={OUTCOMES}
          onChange={(outcome) => setUrl({ outcome, offset: null })}
        />
      </Toolbar>
      <Loaded query={log}>
        {({ entries, total }) => (
          <>
            {entries.length === 0 ? (
              <Empty icon={ScrollText} title="No entries match">
                Sign-ins and every change appear here, newest first.
              </Empty>
            ) : (
              <Table label="Audit log" rows={entries} rowKey={({ id }) => String(id)} columns={COLUMNS} />
            )}
            <Pager
              noun="Entries"
              offset={offset}
              size={PAGE_SIZE}
              total={total}
              onChange={(next) => setUrl({ offset: next || null })}
            />
          </>
        )}
      </Loaded>
    </Page>
  );
}

export const AuditPage = () => (useCan('admin') ? <AuditLog /> : <AdminsOnly title="Audit log" />);
