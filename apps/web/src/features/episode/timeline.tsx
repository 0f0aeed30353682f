import { type EpisodeEvent, replyOf } from '@sparring/core';
import { Gavel, type LucideIcon, MessageSquare, Percent, Waypoints, Wrench } from 'lucide-react';
import { memo, useEffect, useRef } from 'react';
import { Dot } from '@/ui/badge';
import { formatNumber } from '@/ui/format';
import { useHotkeys } from '@/ui/hotkeys';
import { SearchBox } from '@/ui/search';
import { Empty } from '@/ui/states';
import { setUrlState, useUrlState } from '@/ui/url-state';
import { STATUS_COLORS, statusName } from '../rewards/status';
import { AdvantageOf } from './advantage';
import { EventDetail } from './event-detail';
import type { Entry, EpisodeData } from './model';

const ICONS: Record<EpisodeEvent['kind'], LucideIcon> = {
  generation: MessageSquare,
  judge: Gavel,
  tool: Wrench,
  logprobs: Percent,
  embed: Waypoints,
  pass: Percent,
};
const COLUMNS = 'grid grid-cols-[minmax(0,1fr)_3.75rem_3.75rem] gap-x-1 px-3 *:not-first:text-right';
const DEEPEST = 5;

function textOf(event: EpisodeEvent): string {
  if ('error' in event && event.error) return event.error;
  if (event.kind === 'generation') return event.text;
  if (event.kind === 'judge') return JSON.stringify(event.verdict) ?? '';
  return event.kind === 'tool' ? event.tool : event.kind;
}

function previewOf(event: EpisodeEvent): string {
  if (event.kind !== 'generation') return textOf(event);
  const { visible, unfinished, thought } = replyOf(event);
  return visible.trim() || (unfinished ? `Thinking: ${thought}` : '');
}

const Row = memo(function Row({ entry, current }: { entry: Entry; current: boolean }) {
  const { event, depth, status, total } = entry;
  const Icon = ICONS[event.kind];
  return (
    <li className="[contain-intrinsic-size:auto_3rem] [content-visibility:auto]">
      <button
        type="button"
        aria-current={current || undefined}
        tabIndex={current ? 0 : -1}
        onClick={() => setUrlState({ event: event.id })}
        className={`${COLUMNS} h-12 w-full content-center text-left text-xs leading-4.5 -outline-offset-2 hover:bg-subtle aria-[current]:bg-subtle aria-[current]:shadow-[inset_2px_0_var(--accent)]`}
      >
        <span className="flex items-center gap-1.5" style={{ paddingLeft: Math.min(depth, DEEPEST) * 12 }}>
          <Icon className={`size-3.5 shrink-0 ${'error' in event && event.error ? 'text-bad' : 'text-muted'}`} />
          <span title={event.id} className="truncate font-medium">
            {event.id}
          </span>
          {status && (
            <span role="img" aria-label={statusName(status)} title={statusName(status)} className="flex">
              <Dot color={STATUS_COLORS[status]} className="size-1.5" />
            </span>
          )}
        </span>
        <span className="tabular-nums">{status && formatNumber(total, 3)}</span>
        <span>{(status || entry.credits.length > 0) && <AdvantageOf entry={entry} />}</span>
        <span
          className="col-span-3 truncate text-left! text-muted"
          style={{ paddingLeft: Math.min(depth, DEEPEST) * 12 + 20 }}
        >
          {previewOf(event).slice(0, 120)}
        </span>
      </button>
    </li>
  );
});

export function Timeline({ episode, entries }: { episode: EpisodeData; entries: Entry[] }) {
  const [url, setUrl] = useUrlState();
  const list = useRef<HTMLOListElement>(null);
  const search = url.find?.trim().toLowerCase();
  const found = search
    ? entries.filter(({ event, status }) =>
        `${event.id} ${event.kind} ${status ?? ''} ${textOf(event)}`.toLowerCase().includes(search),
      )
    : entries;
  const current = entries.find(({ event }) => event.id === url.event) ?? found[0];
  const at = current ? found.indexOf(current) : -1;
  const move = (by: number) => found[at + by] && setUrl({ event: found[at + by]?.event.id });
  useHotkeys({ j: () => move(1), k: () => move(-1) });
  useEffect(() => {
    const [box, row] = [list.current, list.current?.children[at] as HTMLElement | undefined];
    if (!box || !row) return;
    // Only the list scrolls; scrollIntoView would move the page too.
    box.scrollTop = Math.min(
      row.offsetTop,
      Math.max(box.scrollTop, row.offsetTop + row.offsetHeight - box.clientHeight),
    );
    if (box.contains(document.activeElement)) row.querySelector('button')?.focus({ preventScroll: true });
  }, [at]);

  if (entries.length === 0) return <Empty title="Nothing was recorded" />;
  return (
    <div className="grid items-start gap-5 lg:grid-cols-[22rem_minmax(0,1fr)]">
      <div className="flex max-h-72 min-w-0 flex-col gap-2 lg:sticky lg:top-16 lg:max-h-[calc(100dvh-5rem)]">
        <SearchBox label="Search events" className="w-full" value={url.find} onChange={(find) => setUrl({ find })} />
        <div className="flex min-h-0 flex-col overflow-hidden rounded-lg border">
          <div
            aria-hidden
            className={`${COLUMNS} h-8 shrink-0 items-center border-b bg-subtle font-medium text-muted text-xs`}
          >
            <span>Event</span>
            <span>Reward</span>
            <span>Adv.</span>
          </div>
          {found.length === 0 && <p className="p-4 text-center text-muted">No event matches.</p>}
          <ol
            ref={list}
            aria-label="Events"
            className="relative overflow-y-auto"
            onKeyDown={(event) => {
              const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
              if (!by) return;
              event.preventDefault();
              move(by);
            }}
          >
            {found.map((entry) => (
              <Row key={entry.event.id} entry={entry} current={entry === current} />
            ))}
          </ol>
        </div>
      </div>
      {current && <EventDetail entry={current} episode={episode} />}
    </div>
  );
}
