import { type Generation, replyOf } from '@sparring/core';
import { Scroller } from '@/ui/table';
import { Segmented } from '@/ui/tabs';
import { Prose } from '@/ui/text/prose';
import { useUrlState } from '@/ui/url-state';
import type { Entry, EpisodeData } from './model';
import { Thought } from './thought';
import { modeIn, TEXT_MODES } from './tokens/overlays';
import { Legend, Tokens } from './tokens/tokens';

export const useTextMode = () => modeIn(useUrlState()[0].show);

export function TextModeSwitch() {
  const [url, setUrl] = useUrlState();
  return (
    <Segmented
      label="Show the text"
      value={modeIn(url.show)}
      options={TEXT_MODES}
      onChange={(show) => setUrl({ show: show === 'rendered' ? null : show })}
    />
  );
}

export function ModeLegend() {
  const mode = useTextMode();
  return mode === 'rendered' || mode === 'raw' ? null : <Legend overlay={mode} />;
}

const largestAdvantage = ({ credits }: EpisodeData) =>
  credits
    .flatMap(({ advantage, byToken }) => byToken ?? advantage)
    .reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** A generation's text, shown the way that the address asks for. */
export function Reply({ entry: { event, credits }, episode }: { entry: Entry<Generation>; episode: EpisodeData }) {
  const mode = useTextMode();
  const plain = mode === 'rendered' || mode === 'raw';
  if (!plain && event.tokens.length > 0)
    return (
      <Tokens key={event.id} generation={event} credits={credits} overlay={mode} largest={largestAdvantage(episode)} />
    );
  const { visible, thought, unfinished } = replyOf(event);
  // The raw text shows a thought with its markers. Only one that an endpoint sent apart is missing from it.
  const [text, folded] = mode === 'rendered' ? [visible, thought] : [event.text, event.reading?.reasoning];
  return (
    <>
      {folded && <Thought key={event.id} text={folded} unfinished={unfinished} raw={mode !== 'rendered'} />}
      <Scroller label={`Text of ${event.id}`} className="max-h-[50vh]">
        {text ? (
          <Prose key={event.id} text={text} raw={mode !== 'rendered'} />
        ) : (
          <p className="text-muted">
            {unfinished ? 'It ended inside its thought, so there is no reply.' : 'The reply is empty.'}
          </p>
        )}
      </Scroller>
      {!plain && <p className="text-muted text-xs">It came from a chat endpoint, which gives no tokens.</p>}
    </>
  );
}
