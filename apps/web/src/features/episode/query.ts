import { type EpisodeEvent, joinNumbers } from '@sparring/core';
import { queryOptions } from '@tanstack/react-query';
import { api } from '@/api/client';
import type { EpisodeData } from './model';

interface Key {
  runId: string;
  round: number;
  index: number;
}

function numbersIn(base64: string): Float64Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Float64Array(bytes.buffer);
}

async function fetchEpisode(key: Key): Promise<EpisodeData> {
  const { lengths, numbers, ...episode } = await api.episodes.getPacked.query(key);
  const events = joinNumbers({ events: episode.events as EpisodeEvent[], lengths, numbers: numbersIn(numbers) });
  return { ...(episode as unknown as EpisodeData), events };
}

export const episodeQuery = ({ runId, round, index }: Key) =>
  queryOptions({
    queryKey: ['episode', runId, round, index],
    queryFn: () => fetchEpisode({ runId, round, index }),
    // Only its advantages are still to come, and only while its step is open.
    refetchInterval: ({ state }) => state.data?.stepDone === false && 5000,
    refetchOnWindowFocus: false,
    gcTime: 30_000,
  });
