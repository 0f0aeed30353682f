import { trpc } from '@/api/client';

export const episodeQuery = ({ runId, round, index }: { runId: string; round: number; index: number }) =>
  trpc.episodes.get.queryOptions(
    { runId, round, index },
    // Only its advantages are still to come, and only while its step is open.
    {
      refetchInterval: ({ state }) => state.data?.stepDone === false && 5000,
      refetchOnWindowFocus: false,
      gcTime: 30_000,
    },
  );
