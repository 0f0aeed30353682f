import {
  type EmbedCall,
  type Generation,
  isRecord,
  type JudgeCall,
  type LogprobsCall,
  sum,
  type ToolCall,
} from '@sparring/core';
import { Badge } from '@/ui/badge';
import { CopyButton } from '@/ui/copy';
import { formatNumber, humanize, plural } from '@/ui/format';
import { Card, Facts, Toolbar } from '@/ui/page';
import { Notice } from '@/ui/states';
import { Code, Json } from '@/ui/text/code';
import { Prose } from '@/ui/text/prose';
import { setUrlState } from '@/ui/url-state';
import { StatusBadge } from '../rewards/status';
import { Chain } from './chain/chain';
import { type Entry, type EpisodeData, isGeneration } from './model';
import { PassDetail } from './pass-detail';
import { PromptCard } from './prompt';
import { ModeLegend, Reply, TextModeSwitch } from './reply';
import { Thought } from './thought';

function GenerationDetail({ entry, episode }: { entry: Entry<Generation>; episode: EpisodeData }) {
  const { event } = entry;
  const actions = (
    <>
      <TextModeSwitch />
      <CopyButton label="Copy the reply" text={event.text} />
    </>
  );
  return (
    <>
      <Facts
        items={[
          ['Role', event.role],
          event.agent !== undefined && ['Agent', event.agent],
          ['Model', `${event.model}, weights version ${event.version}`],
          ['Prompt', plural(event.usage.prompt, 'token')],
          ['Reply', `${event.usage.sampled.toLocaleString('en')} of at most ${plural(event.maxTokens, 'token')}`],
          [
            'Ended',
            event.stop === 'length' ? (
              <span key="cut" className="text-warn">
                Cut off at the limit
              </span>
            ) : (
              'By itself'
            ),
          ],
        ]}
      />
      <PromptCard messages={event.messages} exact={event.promptText} />
      <div id="reply">
        <Card title="Reply" actions={actions}>
          <Reply entry={entry} episode={episode} />
          <ModeLegend />
        </Card>
      </div>
      <Card title="From reward to tokens">
        <Chain entry={entry} episode={episode} />
      </Card>
    </>
  );
}

/** Texts of several lines, such as programs, stand apart: as JSON they could not be read. */
function Value({ value }: { value: unknown }) {
  if (typeof value === 'string') return <Code language="" source={value} />;
  if (!isRecord(value)) return <Json value={value} />;
  const long = Object.entries(value).filter(
    (entry): entry is [string, string] => typeof entry[1] === 'string' && entry[1].includes('\n'),
  );
  const rest = Object.entries(value).filter(([key]) => !long.some(([each]) => each === key));
  return (
    <>
      {rest.length > 0 && <Json value={Object.fromEntries(rest)} />}
      {long.map(([key, text]) => (
        <div key={key}>
          <p className="mb-1 text-muted text-xs">{key}</p>
          <Code language="" source={text} className="max-h-72" />
        </div>
      ))}
    </>
  );
}

function JudgeDetail({ role, model, cached, messages, replies, thoughts, verdict }: JudgeCall) {
  return (
    <>
      <Facts
        items={[
          ['Role', role],
          ['Model', model],
          ['Source', cached ? 'The cache' : plural(replies.length, 'request')],
        ]}
      />
      {verdict !== undefined && (
        <Card title="Verdict">
          <Value value={verdict} />
        </Card>
      )}
      <PromptCard messages={messages} />
      {replies.map((reply, i) => (
        <Card
          key={i}
          title={replies.length > 1 ? `Reply ${i + 1}` : 'Reply'}
          note={i < replies.length - 1 && 'Not a valid verdict, so the judge was asked again.'}
        >
          {thoughts?.[i] && <Thought text={thoughts[i]} raw />}
          <Prose text={reply} raw />
        </Card>
      ))}
    </>
  );
}

function ToolDetail({ tool, input, output }: ToolCall) {
  return (
    <>
      <Card title={`Input to ${tool}`}>
        <Value value={input} />
      </Card>
      {output !== undefined && (
        <Card title="Output">
          <Value value={output} />
        </Card>
      )}
    </>
  );
}

function LogprobsDetail({ role, messages, tokens, logprobs }: LogprobsCall) {
  return (
    <>
      <Facts
        items={[
          ['Role', role],
          ['Scored', plural(tokens.length, 'token')],
          ['Total log-prob', formatNumber(sum(logprobs))],
        ]}
      />
      <PromptCard messages={messages} />
    </>
  );
}

function EmbedDetail({ embedder, texts }: EmbedCall) {
  return (
    <Card title={`${plural(texts.length, 'text')}, embedded by ${embedder}`}>
      {texts.map((text, i) => (
        <Code key={i} language="" source={text} className="max-h-48" />
      ))}
    </Card>
  );
}

export function EventDetail({ entry, episode }: { entry: Entry; episode: EpisodeData }) {
  const { event, status } = entry;
  return (
    <section aria-label={`Event ${event.id}`} className="grid min-w-0 grid-cols-1 gap-4">
      <Toolbar className="min-h-8">
        <h2 className="verbatim font-mono font-semibold">{event.id}</h2>
        {status ? <StatusBadge status={status} /> : <Badge>{humanize(event.kind)}</Badge>}
        {event.parent && (
          <span className="ml-auto text-muted text-xs">
            Follows from{' '}
            <button type="button" className="link font-mono" onClick={() => setUrlState({ event: event.parent })}>
              {event.parent}
            </button>
          </span>
        )}
      </Toolbar>
      {'error' in event && event.error && <Notice tone="bad">{event.error}</Notice>}
      {isGeneration(entry) && <GenerationDetail entry={entry} episode={episode} />}
      {event.kind === 'judge' && <JudgeDetail {...event} />}
      {event.kind === 'tool' && <ToolDetail {...event} />}
      {event.kind === 'logprobs' && <LogprobsDetail {...event} />}
      {event.kind === 'pass' && <PassDetail pass={event} episode={episode} />}
      {event.kind === 'embed' && <EmbedDetail {...event} />}
    </section>
  );
}
