import type { Inputs } from '@/api/client';
import { numberIn, withQuery } from '@/ui/url-state';

export type EpisodeFilter = Omit<Inputs['episodes']['list'], 'cursor' | 'limit'>;

/** The address uses the API's own names for the filters. */
export function filterIn(runId: string, url: Record<string, string | undefined>): EpisodeFilter {
  const text = (key: string) => url[key]?.trim() || undefined;
  return {
    runId,
    round: numberIn(url.round),
    step: numberIn(url.step),
    phase: text('phase') as EpisodeFilter['phase'],
    evaluation: text('evaluation'),
    problem: text('problem'),
    role: text('role'),
    status: text('status') as EpisodeFilter['status'],
    minReward: numberIn(url.minReward),
    maxReward: numberIn(url.maxReward),
    text: text('text'),
    starred: url.starred === '1' || undefined,
  };
}

export const episodesHref = ({ runId, ...filter }: EpisodeFilter) =>
  withQuery(`/runs/${runId}`, { tab: 'episodes', ...filter });

export const episodeHref = ({ runId, round, index }: { runId: string; round: number; index: number }) =>
  `/runs/${runId}/episodes/${round}/${index}`;
