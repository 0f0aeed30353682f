import { groupBy, isActive } from '@sparring/core';
import { keepPreviousData, useInfiniteQuery } from '@tanstack/react-query';
import { MessagesSquare, RefreshCw } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { useEffect, useState } from 'react';
import { trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { Chart } from '@/ui/chart/chart';
import { cn } from '@/ui/cn';
import { Card, Toolbar } from '@/ui/page';
import { Empty, Loaded } from '@/ui/states';
import { useUrlState } from '@/ui/url-state';
import { episodeHref, filterIn } from '../run/episode-address';
import type { Run } from '../run/types';
import { EpisodesTable, type ListedEpisode, meanReward } from './episodes-table';
import { FilterBar } from './filter-bar';

const PAGE = 50;

function ProblemHistory({ episodes }: { episodes: ListedEpisode[] }) {
  const router = useRouter();
  const rollouts = episodes
    .toReversed()
    .flatMap(({ step, rollouts }) => rollouts.map((rollout) => ({ ...rollout, step })));
  const series = [...groupBy(rollouts, ({ role }) => role)].map(([name, own]) => ({
    name,
    points: [...groupBy(own, ({ step }) => String(step))].flatMap(([step, group]) => {
      const reward = meanReward(group);
      return reward === null ? [] : [[Number(step), reward] as const];
    }),
  }));
  function open(step: number) {
    const episode = episodes.find((each) => each.step === step);
    if (episode) router.push(episodeHref(episode));
  }
  return (
    <Card title="This problem across training" note={episodes[0]?.title}>
      {new Set(episodes.map(({ step }) => step)).size > 1 ? (
        <Chart
          label="Mean reward of this problem"
          legend
          yLabel="Mean reward"
          xLabel="Step"
          series={series}
          onPick={open}
          pickHint="Click to open it"
        />
      ) : (
        <p className="text-muted">It has come up at only one step.</p>
      )}
    </Card>
  );
}

export function EpisodesTab({ run }: { run: Run }) {
  const [url, setUrl] = useUrlState();
  const filter = filterIn(run.id, url);
  const filtered = Object.values(filter).filter((value) => value !== undefined).length > 1;
  const active = isActive(run.status);
  const list = useInfiniteQuery(
    trpc.episodes.list.infiniteQueryOptions(
      { ...filter, limit: filter.problem ? 500 : PAGE, partial: true },
      {
        getNextPageParam: ({ nextCursor }) => nextCursor,
        placeholderData: keepPreviousData,
        // Rows do not move under the reader: only an empty list refreshes by itself.
        refetchInterval: ({ state }) =>
          active && state.data?.pages.length === 1 && !state.data.pages[0]?.episodes.length && 3000,
        refetchOnWindowFocus: false,
      },
    ),
  );
  const episodes = list.data?.pages.flatMap((page) => page.episodes) ?? [];
  // A search of the text replies every so often with what it has, and is asked to go on until a page is full.
  const key = JSON.stringify(filter);
  const [more, setMore] = useState({ key, wanted: PAGE });
  const wanted = more.key === key ? more.wanted : PAGE;
  const searching = !!filter.text && list.hasNextPage && !list.isError && episodes.length < wanted;
  const { isFetching, fetchNextPage, data } = list;
  useEffect(() => {
    if (searching && !isFetching) void fetchNextPage();
  }, [searching, isFetching, fetchNextPage, data]);
  function showMore() {
    setMore({ key, wanted: episodes.length + PAGE });
    void fetchNextPage();
  }
  const first = episodes.find(({ round }) => round === filter.round);
  const roundName = first
    ? `Step ${first.step}${first.evaluation ? `, evaluation ${first.evaluation}` : ''}`
    : 'One step';
  const clear = <Button onClick={() => setUrl({ tab: 'episodes' }, { clear: true })}>Clear the filters</Button>;
  return (
    <>
      <Toolbar className="flex-nowrap items-start justify-between">
        <FilterBar run={run} roundName={roundName} />
        {active && (
          <Button variant="ghost" icon={RefreshCw} busy={list.isRefetching} onClick={() => list.refetch()}>
            Refresh
          </Button>
        )}
      </Toolbar>
      <Loaded query={list}>
        {() => {
          if (episodes.length === 0 && searching) return null;
          if (episodes.length === 0 && filtered) return <Empty title="No episode matches" action={clear} />;
          if (episodes.length === 0)
            return (
              <Empty icon={MessagesSquare} title="No episodes yet">
                They appear as they are played. Supervised steps play none.
              </Empty>
            );
          return (
            <div
              aria-busy={list.isPlaceholderData}
              className={cn('grid grid-cols-1 gap-4', list.isPlaceholderData && 'opacity-60')}
            >
              {filter.problem && <ProblemHistory episodes={episodes} />}
              <EpisodesTable episodes={episodes} />
            </div>
          );
        }}
      </Loaded>
      {searching && (
        <p role="status" className="py-2 text-center text-muted">
          Searching earlier steps…
        </p>
      )}
      {list.hasNextPage && !searching && (
        <Button className="justify-self-center" busy={list.isFetchingNextPage} onClick={showMore}>
          Show more
        </Button>
      )}
    </>
  );
}
