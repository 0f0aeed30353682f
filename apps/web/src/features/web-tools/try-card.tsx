import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { type Outputs, trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { Form, Input, Select } from '@/ui/field';
import { Card, Facts } from '@/ui/page';
import { ErrorNotice, Notice } from '@/ui/states';
import { Hits } from '../corpus/hits';

type Result = Outputs['tools']['web']['try'];

const TOOLS = [
  { value: 'search', label: 'Search', input: 'Query' },
  { value: 'read', label: 'Read a page', input: 'Address' },
  { value: 'doi', label: 'Look up a DOI', input: 'DOI' },
] as const;

function Outcome({ result }: { result: Result }) {
  if (result.kind === 'search') return <Hits hits={result.hits} />;
  if (result.kind === 'read') {
    if (!result.page.ok) return <Notice tone="warn">{result.page.reason}</Notice>;
    return (
      <div className="verbatim rounded-lg border px-3 py-2">
        <p className="font-medium">{result.page.title}</p>
        {result.page.text}
      </div>
    );
  }
  const { publication } = result;
  if (!publication) return <Notice tone="warn">This is not a registered DOI.</Notice>;
  const { title, authors, year, venue } = publication;
  return (
    <Facts
      items={[
        ['Title', title],
        ['Authors', authors.join(', ') || '–'],
        ['Year', year ?? '–'],
        ['Venue', venue ?? '–'],
      ]}
    />
  );
}

export function TryCard() {
  const [chosen, setChosen] = useState<string>();
  const tool = TOOLS.find(({ value }) => value === chosen) ?? TOOLS[0];
  const call = useMutation(trpc.tools.web.try.mutationOptions({ meta: { inline: true, readOnly: true } }));
  return (
    <Card title="Try it" note="One live call from the web server, with the saved settings and past the cache.">
      <Form<'text'> className="flex flex-wrap gap-2" onSubmit={({ text }) => call.mutate({ kind: tool.value, text })}>
        <Select aria-label="Tool" value={tool.value} options={TOOLS} onChange={setChosen} />
        <Input
          name="text"
          aria-label={tool.input}
          placeholder={tool.input}
          autoComplete="off"
          required
          className="w-48 flex-1"
        />
        <Button type="submit" busy={call.isPending}>
          Try
        </Button>
      </Form>
      <ErrorNotice error={call.error} />
      {call.data && <Outcome result={call.data} />}
    </Card>
  );
}
