import type { Message } from '@sparring/core';
import { useState } from 'react';
import { Button } from '@/ui/button';
import { cn } from '@/ui/cn';
import { CopyButton } from '@/ui/copy';
import { Card } from '@/ui/page';
import { Scroller } from '@/ui/table';
import { Segmented } from '@/ui/tabs';
import { Prose } from '@/ui/text/prose';
import { useUrlState } from '@/ui/url-state';
import { Thumbnails } from '../images/thumbnails';
import { useTextMode } from './reply';

const VIEWS = [
  { value: 'messages', label: 'Messages' },
  { value: 'exact', label: 'Exact text' },
];

/** `exact` is the prompt after the chat template, where we applied that ourselves. */
export function PromptCard({ messages, exact }: { messages: Message[]; exact?: string }) {
  const [url, setUrl] = useUrlState();
  const raw = useTextMode() === 'raw';
  const showsExact = !!exact && url.prompt === 'exact';
  const [whole, setWhole] = useState(false);
  const text = showsExact ? exact : messages.map(({ content }) => content).join('\n');
  const long = text.length > 1000 || text.split('\n').length > 10 || messages.some(({ images }) => images);
  const actions = (
    <>
      {exact && (
        <Segmented
          label="Show the prompt"
          value={showsExact ? 'exact' : 'messages'}
          options={VIEWS}
          onChange={(view) => setUrl({ prompt: view === 'exact' && view })}
        />
      )}
      <CopyButton label="Copy the prompt" text={showsExact ? exact : JSON.stringify(messages, null, 2)} />
    </>
  );
  return (
    <Card title="Prompt" actions={actions}>
      <Scroller label="Prompt" className={cn('grid grid-cols-1 content-start gap-2', !whole && 'max-h-56')}>
        {showsExact ? (
          <Prose text={exact} raw className="rounded-md bg-subtle p-3" />
        ) : (
          messages.map(({ role, content, images }, i) => (
            <div key={i} className="grid grid-cols-[4rem_minmax(0,1fr)] items-baseline gap-2">
              <span className="text-muted text-xs">{role}</span>
              <Prose text={content} raw={raw} />
              {images && (
                <div className="col-start-2">
                  <Thumbnails ids={images} />
                </div>
              )}
            </div>
          ))
        )}
      </Scroller>
      {long && (
        <Button size="sm" variant="ghost" className="-mb-2 justify-self-center" onClick={() => setWhole(!whole)}>
          {whole ? 'Show less' : 'Show all'}
        </Button>
      )}
    </Card>
  );
}
