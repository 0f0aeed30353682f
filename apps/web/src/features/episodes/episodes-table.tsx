import { groupBy, mean, range, STATUSES } from '@sparring/core';
import { MessageSquareText, Star } from 'lucide-react';
import { type Outputs, queryClient } from '@/api/client';
import { Badge, Dot } from '@/ui/badge';
import { formatCompact, formatNumber } from '@/ui/format';
import { Table } from '@/ui/table';
import { episodeQuery } from '../episode/query';
import { STATUS_COLORS, statusName } from '../rewards/status';
import { episodeHref } from '../run/episode-address';

export type ListedEpisode = Outputs['episodes']['list']['episodes'][number];
type Rollouts = ListedEpisode['rollouts'];

const MOST_MARKS = 16;

/** Not by `opacity`, which gives each of thousands of marks a layer of its own and slows scrolling. */
const softened = (color: string) => `color-mix(in srgb, ${color} 85%, transparent)`;

export const meanReward = (rollouts: Rollouts) => mean(rollouts.flatMap(({ reward }) => reward ?? []));

function RoleOutcome({ rollouts }: { rollouts: Rollouts }) {
  if (rollouts.length === 0) return <span className="text-muted">–</span>;
  const counts = STATUSES.map((status) => ({
    status,
    count: rollouts.filter((each) => each.status === status).length,
  })).filter(({ count }) => count > 0);
  const summary = counts.map(({ status, count }) => `${count} ${statusName(status)}`).join(', ');
  return (
    <span className="flex items-center gap-2">
      <span className="w-12 whitespace-nowrap text-right tabular-nums">{formatNumber(meanReward(rollouts), 2)}</span>
      {/* A mark for each rollout, which run together into a bar when there are many. */}
      <span role="img" aria-label={summary} title={summary} className="flex h-2.5 w-16 shrink-0 gap-px">
        {(rollouts.length > MOST_MARKS
          ? counts
          : counts.flatMap(({ status, count }) => range(count).map(() => ({ status, count: 1 })))
        ).map(({ status, count }, i) => (
          <span
            key={i}
            className="rounded-[1.5px]"
            style={{ flex: count, maxWidth: 7 * count, background: softened(STATUS_COLORS[status]) }}
          />
        ))}
      </span>
    </span>
  );
}

export function EpisodesTable({ episodes }: { episodes: ListedEpisode[] }) {
  const rollouts = episodes.flatMap((episode) => episode.rollouts);
  const roles = [...groupBy(rollouts, ({ role }) => role).keys()].sort();
  return (
    <>
      <p className="-mt-1 -mb-2 flex flex-wrap justify-end gap-3 text-muted text-xs">
        {STATUSES.filter((status) => rollouts.some((each) => each.status === status)).map((status) => (
          <span key={status} className="flex items-center gap-1.5">
            <Dot color={STATUS_COLORS[status]} /> {statusName(status)}
          </span>
        ))}
      </p>
      <Table
        label="Episodes"
        rows={episodes}
        rowKey={({ round, index }) => `${round}/${index}`}
        href={episodeHref}
        onOpen={(episode) => queryClient.prefetchQuery(episodeQuery(episode))}
        columns={[
          {
            header: 'Problem',
            className: 'w-full min-w-64 max-w-0',
            cell: ({ title, starred, note, status, error, index }) => (
              <span className="flex items-center gap-1.5">
                {starred && (
                  <Star
                    role="img"
                    aria-label="Starred"
                    className="size-3.5 shrink-0 fill-(--fill-warn) text-(--fill-warn)"
                  />
                )}
                {status === 'failed' && <Badge tone="bad">Failed</Badge>}
                <span title={error ?? title} className="truncate">
                  {title || `Episode ${index}`}
                </span>
                {note && (
                  <span className="flex min-w-0 max-w-[40%] shrink-0 items-center gap-1 text-muted text-xs">
                    <MessageSquareText className="size-3.5 shrink-0" />
                    <span className="truncate">{note}</span>
                  </span>
                )}
              </span>
            ),
          },
          { header: 'Step', numeric: true, cell: ({ step }) => step },
          {
            header: 'Phase',
            className: 'whitespace-nowrap text-muted',
            cell: ({ evaluation }) => (evaluation ? `Evaluation: ${evaluation}` : 'Training'),
          },
          ...roles.map((role) => ({
            header: `${role} reward`,
            className: 'first-letter:uppercase',
            cell: (episode: ListedEpisode) => (
              <RoleOutcome rollouts={episode.rollouts.filter((each) => each.role === role)} />
            ),
          })),
          { header: 'Tokens', numeric: true, className: 'text-muted', cell: ({ tokens }) => formatCompact(tokens) },
        ]}
      />
    </>
  );
}
