import { useMutation, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { useCan } from '@/api/account';
import { trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { Card } from '@/ui/page';
import { Loaded } from '@/ui/states';
import { DenseDialog } from './dense-dialog';
import { IndexList } from './index-list';
import { isBuilding, isWhole, retrieversOf } from './indexes';
import { QueryForm } from './query-form';

/** A corpus's indexes, and a box to try queries in. */
export function SearchCard({ dataset, size }: { dataset: string; size: number }) {
  const editable = useCan('researcher');
  const [adding, setAdding] = useState(false);
  const build = useMutation(trpc.tools.indexes.build.mutationOptions());
  const query = useQuery(
    trpc.tools.indexes.list.queryOptions(
      { dataset },
      { refetchInterval: ({ state }) => (state.data?.some(isBuilding) ? 1000 : 15_000) },
    ),
  );
  const hasWords = query.data?.some((index) => index.recipe.kind === 'bm25' && isWhole(index));
  const [first, ...others] = retrieversOf(query.data ?? []).filter(({ dense }) => editable || !dense);
  const actions = editable && (
    <>
      {hasWords === false && (
        <Button variant="primary" busy={build.isPending} onClick={() => build.mutate({ dataset, kind: 'bm25' })}>
          Build the BM25 index
        </Button>
      )}
      <Button onClick={() => setAdding(true)}>Add a dense index</Button>
    </>
  );
  return (
    <Card title="Search" actions={actions}>
      <Loaded query={query}>{(indexes) => <IndexList indexes={indexes} editable={editable} />}</Loaded>
      {first && <QueryForm retrievers={[first, ...others]} />}
      {adding && <DenseDialog dataset={dataset} size={size} onClose={() => setAdding(false)} />}
    </Card>
  );
}
