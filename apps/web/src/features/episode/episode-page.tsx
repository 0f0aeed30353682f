'use client';

import { generationsOf, sum } from '@sparring/core';
import { useQuery } from '@tanstack/react-query';
import { ChevronLeft, ChevronRight, Download, History } from 'lucide-react';
import Link from 'next/link';
import { useParams, useRouter } from 'next/navigation';
import { useMemo } from 'react';
import { Badge } from '@/ui/badge';
import { IconButton, LinkButton } from '@/ui/button';
import { saveFile } from '@/ui/copy';
import { plural } from '@/ui/format';
import { useHotkeys } from '@/ui/hotkeys';
import { Page } from '@/ui/page';
import { Loaded, Notice } from '@/ui/states';
import { Segmented, Tabs } from '@/ui/tabs';
import { Prose } from '@/ui/text/prose';
import { useUrlState, withQuery } from '@/ui/url-state';
import { Panels } from '../panels/panels';
import { LedgerContext } from '../panels/steps';
import { episodeHref, episodesHref } from '../run/episode-address';
import { NoteButton, StarButton } from './annotations';
import { type EpisodeData, entriesOf } from './model';
import { episodeQuery } from './query';
import { useTextMode } from './reply';
import { Siblings } from './siblings';
import { Timeline } from './timeline';
import { TEXT_MODES } from './tokens/overlays';

const VIEWS = [
  { value: 'summary', label: 'Summary' },
  { value: 'timeline', label: 'Timeline' },
  { value: 'siblings', label: 'Side by side' },
];

function Actions({ episode }: { episode: EpisodeData }) {
  const router = useRouter();
  const [{ view, show, prompt }] = useUrlState();
  const { runId, round, index, previous, next, problem, events, outcome, rewards, credits } = episode;
  const go = (to: number | null) =>
    to !== null && router.push(withQuery(episodeHref({ runId, round, index: to }), { view, show, prompt }));
  const download = () =>
    saveFile(
      `${runId}-${round}-${index}.json`,
      JSON.stringify({ problem, events, outcome, rewards, credits }, null, 2),
      'application/json',
    );
  useHotkeys({ '[': () => go(previous), ']': () => go(next), u: () => router.push(episodesHref({ runId, round })) });
  return (
    <>
      <StarButton episode={episode} />
      <NoteButton episode={episode} />
      <LinkButton icon={History} href={episodesHref({ runId, problem: problem.key })}>
        Follow this problem
      </LinkButton>
      <IconButton variant="secondary" icon={Download} label="Download as JSON" onClick={download} />
      <span className="flex">
        <IconButton
          variant="secondary"
          className="rounded-r-none"
          icon={ChevronLeft}
          label="Previous episode"
          disabled={previous === null}
          onClick={() => go(previous)}
        />
        <IconButton
          variant="secondary"
          className="-ml-px rounded-l-none"
          icon={ChevronRight}
          label="Next episode"
          disabled={next === null}
          onClick={() => go(next)}
        />
      </span>
    </>
  );
}

function Body({ episode }: { episode: EpisodeData }) {
  const [url, setUrl] = useUrlState();
  const mode = useTextMode();
  const { runId, events, rewards, credits, panels } = episode;
  const entries = useMemo(() => entriesOf({ events, rewards, credits }), [events, rewards, credits]);
  const views = VIEWS.slice(panels.length > 0 ? 0 : 1);
  const view = (views.find(({ value }) => value === url.view) ?? views[0])?.value ?? 'timeline';
  const choose = (value: string) => setUrl({ view: value }, { push: true });
  useHotkeys({
    ...Object.fromEntries(views.map(({ value }, i) => [i + 1, () => choose(value)])),
    v: () => setUrl({ show: TEXT_MODES[TEXT_MODES.findIndex(({ value }) => value === mode) + 1]?.value }),
  });
  const generations = generationsOf(episode);
  return (
    <>
      <div className="flex items-start justify-between gap-4">
        <div className="min-w-0">
          <div className="line-clamp-2">
            <Prose text={episode.problem.title.replace(/\s+/g, ' ')} className="font-semibold text-base" />
          </div>
          <p className="text-muted">
            <Link href={episodesHref({ runId, round: episode.round })} className="link">
              Step {episode.step}
            </Link>
            {` · ${plural(generations.length, 'generation')} · ${plural(sum(generations.map(({ usage }) => usage.sampled)), 'sampled token')}`}
          </p>
        </div>
        {view === 'summary' && (
          <Segmented
            label="Show the text"
            value={mode === 'raw' ? 'raw' : 'rendered'}
            options={TEXT_MODES.slice(0, 2)}
            onChange={(show) => setUrl({ show: show === 'raw' && show })}
          />
        )}
      </div>
      {episode.error && (
        <Notice tone="bad" title="This episode failed on our side, and is left out of its step.">
          {episode.error}
        </Notice>
      )}
      {episode.status === 'pending' && <Notice>It is still to be played. This page shows it when it is done.</Notice>}
      {episode.note && (
        <Notice tone="accent" title="Note">
          {episode.note}
        </Notice>
      )}
      <Tabs label="Views of the episode" value={view} options={views} onChange={choose} className="-mt-1">
        {view === 'summary' && (
          <LedgerContext value={episode}>
            <Panels
              panels={panels}
              raw={mode === 'raw'}
              links={{ runId, onEvent: (event) => setUrl({ view: 'timeline', event }, { push: true }) }}
            />
          </LedgerContext>
        )}
        {view === 'timeline' && <Timeline episode={episode} entries={entries} />}
        {view === 'siblings' && <Siblings episode={episode} entries={entries} />}
      </Tabs>
    </>
  );
}

export function EpisodePage() {
  const params = useParams<Record<'id' | 'round' | 'index', string>>();
  const query = useQuery(episodeQuery({ runId: params.id, round: Number(params.round), index: Number(params.index) }));
  const episode = query.data;
  const crumbs = [
    { label: 'Runs', href: '/' },
    { label: episode?.runName ?? 'Run', href: `/runs/${params.id}` },
    { label: 'Episodes', href: episodesHref({ runId: params.id }) },
  ];
  const badge = episode?.evaluation && <Badge>Evaluation: {episode.evaluation}</Badge>;
  return (
    <Page
      title={episode ? `Step ${episode.step}, episode ${episode.index}` : 'Episode'}
      crumbs={crumbs}
      badge={badge}
      actions={episode && <Actions episode={episode} />}
    >
      <Loaded query={query}>{() => episode && <Body key={episodeHref(episode)} episode={episode} />}</Loaded>
    </Page>
  );
}
