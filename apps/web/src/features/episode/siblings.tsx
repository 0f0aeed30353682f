import { Columns2 } from 'lucide-react';
import { useMemo } from 'react';
import { Select } from '@/ui/field';
import { formatNumber, plural } from '@/ui/format';
import { Toolbar } from '@/ui/page';
import { Pager } from '@/ui/pager';
import { Empty } from '@/ui/states';
import { numberIn, useUrlState } from '@/ui/url-state';
import { StatusBadge } from '../rewards/status';
import { AdvantageOf } from './advantage';
import { type Entry, type EpisodeData, siblingSets } from './model';
import { ModeLegend, Reply, TextModeSwitch } from './reply';

const PAGE = 12;
const ORDERS = [
  { value: 'best', label: 'Highest reward first' },
  { value: 'worst', label: 'Lowest reward first' },
];

export function Siblings({ episode, entries }: { episode: EpisodeData; entries: Entry[] }) {
  const [url, setUrl] = useUrlState();
  const sets = useMemo(() => siblingSets(entries), [entries]);
  const set =
    sets.find((each) => each.entries.some(({ event }) => event.id === url.event)) ??
    sets.find((each) => each.entries.length > 1) ??
    sets[0];
  if (!set) return <Empty icon={Columns2} title="This episode has no generations" />;
  const sign = url.order === 'best' ? -1 : url.order === 'worst' ? 1 : 0;
  const sorted =
    sign === 0
      ? set.entries
      : set.entries.toSorted(
          (a, b) => Number(a.total === null) - Number(b.total === null) || sign * ((a.total ?? 0) - (b.total ?? 0)),
        );
  const from = numberIn(url.from) ?? 0;
  const offset = from > 0 && from < sorted.length ? Math.floor(from) : 0;
  return (
    <>
      <Toolbar>
        {sets.length > 1 && (
          <Select
            aria-label="Siblings"
            value={set.entries[0]?.event.id}
            options={sets.map(({ name, entries }) => ({
              value: entries[0]?.event.id ?? '',
              label: `${name} (${entries.length})`,
            }))}
            onChange={(event) => setUrl({ event, from: null })}
          />
        )}
        <Select
          aria-label="Order"
          placeholder="As sampled"
          value={url.order}
          options={ORDERS}
          onChange={(order) => setUrl({ order, from: null })}
        />
        <TextModeSwitch />
        <div className="ml-auto">
          <ModeLegend />
        </div>
      </Toolbar>
      <Pager
        noun="Siblings"
        offset={offset}
        size={PAGE}
        total={sorted.length}
        onChange={(next) => setUrl({ from: next || null })}
      />
      <div className="grid grid-cols-[repeat(auto-fit,minmax(min(100%,21rem),1fr))] gap-3">
        {sorted.slice(offset, offset + PAGE).map((entry) => (
          <article key={entry.event.id} aria-label={entry.event.id} className="flex min-w-0 flex-col rounded-lg border">
            <div className="flex items-center justify-between gap-2 px-3 pt-2.5">
              <button
                type="button"
                className="link truncate font-mono text-xs"
                onClick={() => setUrl({ view: 'timeline', event: entry.event.id }, { push: true })}
              >
                {entry.event.id}
              </button>
              {entry.status && <StatusBadge status={entry.status} />}
            </div>
            <div className="grid flex-1 grid-cols-1 content-start gap-2 p-3">
              <Reply entry={entry} episode={episode} />
            </div>
            <p className="flex gap-4 border-t px-3 py-1.5 text-muted text-xs tabular-nums">
              <span>
                Reward <span className="font-medium text-ink">{formatNumber(entry.total, 3)}</span>
              </span>
              <span>
                Advantage <AdvantageOf entry={entry} />
              </span>
              <span className="ml-auto">{plural(entry.event.usage.sampled, 'token')}</span>
            </p>
          </article>
        ))}
      </div>
    </>
  );
}
