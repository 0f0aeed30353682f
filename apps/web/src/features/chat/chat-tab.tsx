import { getPath, type Message } from '@sparring/core';
import { useMutation, useQuery } from '@tanstack/react-query';
import { Eraser, LoaderCircle, MessageSquare, RefreshCw, SendHorizontal, Square } from 'lucide-react';
import { useEffect, useRef, useState } from 'react';
import { api, trpc } from '@/api/client';
import { Button, LinkButton } from '@/ui/button';
import { CopyButton } from '@/ui/copy';
import { Field, Form, Input, Select, Textarea } from '@/ui/field';
import { plural } from '@/ui/format';
import { Card, Toolbar } from '@/ui/page';
import { Empty, ErrorNotice, Loaded } from '@/ui/states';
import { Scroller } from '@/ui/table';
import { Segmented } from '@/ui/tabs';
import { Prose } from '@/ui/text/prose';
import { numberIn, useUrlState, withQuery } from '@/ui/url-state';
import { Thought } from '../episode/thought';
import { TEXT_MODES } from '../episode/tokens/overlays';
import { checkpointOptions } from '../run/checkpoint-options';
import type { Checkpoint, Run } from '../run/types';

/** A reply remembers who wrote it, since the checkpoint can change within a conversation. */
type Turn = Message & { about?: string; cut?: boolean; thought?: string | null };
type Settings = Record<'system' | 'opening' | 'temperature' | 'maxTokens', string>;

function TurnView({ turn: { role, content, about, cut, thought }, raw }: { turn: Turn; raw: boolean }) {
  if (role === 'user')
    return (
      <li className="max-w-[85%] justify-self-end rounded-lg bg-subtle px-3 py-2">
        <Prose text={content} raw={raw} />
      </li>
    );
  return (
    <li className="min-w-0">
      {thought && <Thought text={thought} unfinished={cut && !content} raw={raw} />}
      {content ? <Prose text={content} raw={raw} /> : <p className="text-muted">The reply is empty.</p>}
      <p className="flex items-center gap-1.5 text-muted text-xs">
        {about}
        {cut && <span className="text-warn">· Cut off at the limit</span>}
        <CopyButton text={content} label="Copy the reply" />
      </p>
    </li>
  );
}

function Chat({ run, checkpoints, newest }: { run: Run; checkpoints: Checkpoint[]; newest: Checkpoint }) {
  const [url, setUrl] = useUrlState();
  const [turns, setTurns] = useState<Turn[]>([]);
  const [text, setText] = useState('');
  const stopper = useRef<AbortController>(undefined);
  const log = useRef<HTMLDivElement>(null);
  const checkpoint = checkpoints.find(({ id }) => id === url.checkpoint) ?? newest;
  const models = checkpoint.models.map(({ name }) => name);
  const model = models.find((name) => name === url.model) ?? models[0];

  const ask = useMutation({
    async mutationFn({ history, settings }: { history: Turn[]; settings: Settings }): Promise<Turn> {
      stopper.current = new AbortController();
      const system = settings.system.trim() ? [{ role: 'system', content: settings.system } as const] : [];
      const request = {
        checkpoint: checkpoint.id,
        model,
        messages: [...system, ...history.map(({ role, content }) => ({ role, content }))],
        opening: settings.opening || undefined,
        temperature: numberIn(settings.temperature),
        maxTokens: numberIn(settings.maxTokens),
      };
      const { visible, thought, stop, usage } = await api.experiments.chat.mutate(request, {
        signal: stopper.current.signal,
      });
      const about = `${model} at step ${checkpoint.step} · ${plural(usage.sampled, 'token')}`;
      return { role: 'assistant', content: visible, thought, about, cut: stop === 'length' };
    },
    meta: { inline: true, readOnly: true },
  });
  function send(history: Turn[], form: HTMLFormElement | null) {
    if (!form?.reportValidity()) return false;
    setTurns(history);
    const settings = Object.fromEntries(new FormData(form)) as Settings;
    ask.mutate({ history, settings }, { onSuccess: (reply) => setTurns([...history, reply]) });
    return true;
  }
  function stop() {
    stopper.current?.abort();
    ask.reset();
  }
  useEffect(() => () => stopper.current?.abort(), []);
  useEffect(() => void log.current?.scrollTo({ top: log.current.scrollHeight }), [turns, ask.error]);

  const form = useRef<HTMLFormElement>(null);
  const ready = !!text.trim() && !ask.isPending;
  const submit = () => ready && send([...turns, { role: 'user', content: text }], form.current) && setText('');
  const again = () => send(turns.slice(0, turns.findLastIndex(({ role }) => role === 'user') + 1), form.current);
  const raw = url.show === 'raw';
  return (
    <div className="grid items-start gap-4 lg:grid-cols-[minmax(0,1fr)_20rem]">
      <div className="flex h-[max(24rem,calc(100dvh-23rem))] min-w-0 flex-col rounded-lg border">
        <Scroller ref={log} label="Conversation" className="grid flex-1 grid-cols-1 content-start gap-3 p-4">
          {turns.length === 0 && (
            <p className="py-16 text-center text-muted">
              Ask the weights of step {checkpoint.step} anything. The conversation is not stored.
            </p>
          )}
          <ol aria-live="polite" className="grid grid-cols-1 gap-3">
            {turns.map((turn, i) => (
              <TurnView key={i} turn={turn} raw={raw} />
            ))}
          </ol>
          {ask.isPending && (
            <p role="status" className="flex items-center gap-2 text-muted">
              <LoaderCircle className="size-3.5 animate-spin" /> Sampling
            </p>
          )}
          <ErrorNotice error={ask.error} />
        </Scroller>
        <div className="grid gap-2 border-t p-3">
          <Textarea
            aria-label="Message"
            placeholder="Enter sends, and Shift+Enter starts a new line"
            className="max-h-48 resize-none"
            value={text}
            onChange={({ target }) => setText(target.value)}
            onKeyDown={(event) => {
              if (event.key !== 'Enter' || event.shiftKey || event.nativeEvent.isComposing) return;
              event.preventDefault();
              submit();
            }}
          />
          <Toolbar>
            <Segmented
              label="Show the text"
              className="mr-auto"
              value={raw ? 'raw' : 'rendered'}
              options={TEXT_MODES.slice(0, 2)}
              onChange={(show) => setUrl({ show: show === 'raw' && show })}
            />
            <Button
              variant="ghost"
              icon={Eraser}
              disabled={turns.length === 0}
              onClick={() => {
                stop();
                setTurns([]);
              }}
            >
              Clear
            </Button>
            <Button icon={RefreshCw} disabled={turns.length === 0 || ask.isPending} onClick={again}>
              Sample again
            </Button>
            {ask.isPending ? (
              <Button icon={Square} onClick={stop}>
                Stop
              </Button>
            ) : (
              <Button variant="primary" icon={SendHorizontal} disabled={!ready} onClick={submit}>
                Send
              </Button>
            )}
          </Toolbar>
        </div>
      </div>
      <Card>
        <Form ref={form} className="gap-3" onSubmit={submit}>
          <Field label="Checkpoint">
            <Select
              value={checkpoint.id}
              options={checkpointOptions(checkpoints)}
              onChange={(id) => setUrl({ checkpoint: id })}
            />
          </Field>
          {models.length > 1 && (
            <Field label="Model">
              <Select value={model} options={models} onChange={(name) => setUrl({ model: name })} />
            </Field>
          )}
          <div className="grid grid-cols-2 gap-3">
            <Field label="Temperature">
              <Input name="temperature" type="number" min={0} max={2} step="any" defaultValue={0.7} required />
            </Field>
            <Field label="Most tokens">
              <Input name="maxTokens" type="number" min={1} max={32_768} defaultValue={256} required />
            </Field>
          </div>
          <Field label="Opening" hint="Each reply is forced to begin with this.">
            <Textarea
              name="opening"
              className="min-h-8"
              defaultValue={String(getPath(run.spec, 'config.opening') ?? '')}
            />
          </Field>
          <Field label="System prompt" hint="The run's chat template is applied, and none of its prompts.">
            <Textarea name="system" />
          </Field>
        </Form>
      </Card>
    </div>
  );
}

export function ChatTab({ run }: { run: Run }) {
  return (
    <Loaded query={useQuery(trpc.runs.checkpoints.queryOptions({ id: run.id }))}>
      {(checkpoints) => {
        const newest = checkpoints.at(-1);
        return newest ? (
          <Chat run={run} checkpoints={checkpoints} newest={newest} />
        ) : (
          <Empty icon={MessageSquare} title="No checkpoint to talk to">
            You can chat with a run once it has saved one.
          </Empty>
        );
      }}
    </Loaded>
  );
}

export function ChatLink({ run, checkpoint }: { run: Run; checkpoint: Checkpoint }) {
  return (
    <LinkButton
      size="sm"
      variant="ghost"
      icon={MessageSquare}
      href={withQuery(`/runs/${run.id}`, { tab: 'chat', checkpoint: checkpoint.id })}
    >
      Chat
    </LinkButton>
  );
}
