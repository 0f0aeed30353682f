import { useQuery } from '@tanstack/react-query';
import { Search } from 'lucide-react';
import { useState } from 'react';
import { trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { Form, Input, Select } from '@/ui/field';
import { formatNumber, plural } from '@/ui/format';
import { ErrorNotice } from '@/ui/states';
import { Hits } from './hits';
import type { Retriever } from './indexes';

const SIZES = [3, 5, 10, 50].map((size) => ({ value: String(size), label: `Top ${size}` }));

export function QueryForm({ retrievers }: { retrievers: [Retriever, ...Retriever[]] }) {
  const [asked, setAsked] = useState({ query: '', queryPrefix: '' });
  const [chosen, setChosen] = useState<string>();
  const [topK, setTopK] = useState('5');
  const { value, id, dense, hybrid } = retrievers.find((each) => each.value === chosen) ?? retrievers[0];
  const search = useQuery(
    trpc.tools.indexes.search.queryOptions(
      { id, hybrid, topK: Number(topK), ...asked },
      { enabled: asked.query !== '', staleTime: 'static', retry: false },
    ),
  );
  return (
    <>
      <Form<'query' | 'queryPrefix'>
        className="flex flex-wrap gap-2"
        onSubmit={({ query, queryPrefix = '' }) => {
          setAsked({ query: query.trim(), queryPrefix });
          if (search.isError) void search.refetch();
        }}
      >
        {dense && <Input name="queryPrefix" aria-label="Query prefix" placeholder="Query prefix" className="w-32" />}
        <Input
          name="query"
          aria-label="Query"
          placeholder="A query, as an agent would write it"
          maxLength={1000}
          autoComplete="off"
          required
          className="w-64 flex-1"
        />
        <Select aria-label="Retriever" className="max-w-72" value={value} options={retrievers} onChange={setChosen} />
        <Select aria-label="Number of hits" value={topK} options={SIZES} onChange={setTopK} />
        <Button type="submit" variant="primary" icon={Search} busy={search.isFetching}>
          Search
        </Button>
      </Form>
      <ErrorNotice error={search.error} />
      {search.data && (
        <>
          <p role="status" className="text-muted text-xs">
            {plural(search.data.hits.length, 'hit')} in {formatNumber(search.data.milliseconds, 2)} ms
          </p>
          <Hits hits={search.data.hits} />
        </>
      )}
    </>
  );
}
