import { useMutation, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { type Outputs, trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { Confirm } from '@/ui/dialog';
import { formatBytes, plural } from '@/ui/format';
import { Card } from '@/ui/page';
import { Loaded } from '@/ui/states';

type Kind = Outputs['tools']['web']['caches'][number]['kind'];

const NAMES: Record<Kind, string> = {
  search: 'Searches',
  read: 'Pages',
  imageSearch: 'Image searches',
  doi: 'DOI look-ups',
  rerank: 'Reranker scores',
  passage: 'Passages from retrieval servers',
};

export function CacheCard() {
  const query = useQuery(trpc.tools.web.caches.queryOptions());
  const [asking, setAsking] = useState<Kind>();
  const close = () => setAsking(undefined);
  const clear = useMutation(trpc.tools.web.clearCache.mutationOptions({ onSuccess: close }));
  return (
    <Card title="Cache" note="Replies are kept until they are cleared, so that later runs see the same web.">
      <Loaded query={query}>
        {(caches) => (
          <ul className="-my-1 divide-y">
            {caches.map(({ kind, replies, bytes }) => (
              <li key={kind} className="flex items-center gap-4 py-1.5">
                <span className="flex-1">{NAMES[kind]}</span>
                <span className="text-muted tabular-nums">
                  {replies > 0 ? `${plural(replies, 'reply', 'replies')}, ${formatBytes(bytes)}` : 'Empty'}
                </span>
                <Button
                  size="sm"
                  aria-label={`Clear ${NAMES[kind]}`}
                  disabled={replies === 0}
                  onClick={() => setAsking(kind)}
                >
                  Clear
                </Button>
              </li>
            ))}
          </ul>
        )}
      </Loaded>
      {asking && (
        <Confirm
          title={`Clear “${NAMES[asking]}”?`}
          description="Runs will ask again, and may get other replies. Stored episodes keep what they saw."
          action="Clear the cache"
          busy={clear.isPending}
          onConfirm={() => clear.mutate({ kind: asking })}
          onClose={close}
        />
      )}
    </Card>
  );
}
