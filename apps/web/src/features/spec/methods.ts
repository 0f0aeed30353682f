import { useQuery } from '@tanstack/react-query';
import { trpc } from '@/api/client';

export const useMethods = () => useQuery(trpc.methods.list.queryOptions(undefined, { staleTime: 60_000 }));

export const useMethod = (id: unknown) => useMethods().data?.find((each) => each.id === id);

export const methodQuery = (id: string) => trpc.methods.get.queryOptions({ id }, { staleTime: 'static' });
