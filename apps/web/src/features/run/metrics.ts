import { useQuery } from '@tanstack/react-query';
import { trpc } from '@/api/client';

/** Fetched once; after that the run page's stream adds to it. */
export const useRunMetrics = (id: string) =>
  useQuery(trpc.runs.outlines.queryOptions({ id }, { staleTime: 'static', structuralSharing: false }));
