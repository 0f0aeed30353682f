import { type Credit, type Generation, range, tokenAdvantages } from '@sparring/core';
import { type KeyboardEvent, type MouseEvent, useMemo, useState } from 'react';
import { formatNumber, formatPercent, formatSigned } from '@/ui/format';
import { Pager } from '@/ui/pager';
import { Scroller } from '@/ui/table';
import { backgroundOf, LEGENDS, type Overlay } from './overlays';

/** Each token is an element, so a long reply is shown a page at a time. */
const PAGE = 2000;

export function Legend({ overlay }: { overlay: Overlay }) {
  return (
    <p className="flex flex-wrap gap-x-3 text-muted text-xs">
      {LEGENDS[overlay].map(([label, background]) => (
        <span key={label} className="flex items-center gap-1.5">
          <span className="size-3 rounded-sm border" style={{ background }} />
          {label}
        </span>
      ))}
    </p>
  );
}

export function pieceOf({ text, offsets, stop }: Generation, t: number): string {
  const piece = text.slice(offsets[t], offsets[t + 1]);
  // A token can have no text: the end of the turn, or a part of a character.
  if (piece === '') return t === offsets.length - 1 && stop === 'stop' ? '‹end›' : '·';
  return piece.replaceAll('\n', '↵\n');
}

interface Props {
  generation: Generation;
  credits: Credit[];
  overlay: Overlay;
  largest: number;
}

export function Tokens({ generation, credits, overlay, largest }: Props) {
  const { tokens, logprobs, offsets, text } = generation;
  const [offset, setOffset] = useState(0);
  const [at, setAt] = useState<number>();
  const end = Math.min(tokens.length, offset + PAGE);
  const advantages = useMemo(() => tokenAdvantages(generation, credits), [generation, credits]);
  const spans = useMemo(
    () =>
      range(end - offset)
        .map((i) => offset + i)
        .map((t) => (
          <span
            key={t}
            data-token={t}
            className="py-0.5 shadow-[inset_-1px_0_var(--surface)]"
            style={{ background: backgroundOf(overlay, advantages[t] ?? null, generation.logprobs[t] ?? 0, largest) }}
          >
            {pieceOf(generation, t)}
          </span>
        )),
    [generation, advantages, overlay, largest, offset, end],
  );

  function point({ target }: MouseEvent) {
    const { token } = (target as HTMLElement).dataset;
    if (token) setAt(Number(token));
  }
  function move(event: KeyboardEvent) {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!by || event.altKey || event.metaKey) return;
    event.preventDefault();
    const next = Math.max(offset, Math.min(end - 1, (at ?? offset - 1) + by));
    setAt(next);
    event.currentTarget.querySelector(`[data-token="${next}"]`)?.scrollIntoView({ block: 'nearest' });
  }
  const [logprob, advantage] = at === undefined ? [] : [logprobs[at], advantages[at]];
  const marked = at !== undefined && at >= offset && at < end;
  return (
    <>
      <Scroller
        key={offset}
        label={`Tokens of ${generation.id}`}
        onMouseOver={point}
        onKeyDown={move}
        className="verbatim max-h-[50vh] p-px font-mono text-xs leading-6"
      >
        {offset === 0 && (
          <span title="The forced opening: part of the prompt, and never trained" className="text-muted">
            {text.slice(0, offsets[0])}
          </span>
        )}
        {marked
          ? spans.with(
              at - offset,
              <span key={at} className="py-0.5 outline outline-ink">
                {spans[at - offset]}
              </span>,
            )
          : spans}
      </Scroller>
      <p aria-live="polite" className="min-h-4 text-muted text-xs tabular-nums">
        {marked && logprob !== undefined
          ? `Token ${at + 1} · id ${tokens[at]} · log-prob ${formatNumber(logprob, 3)} (${formatPercent(Math.exp(logprob))}) · ${typeof advantage === 'number' ? `advantage ${formatSigned(advantage)}` : 'masked'}`
          : 'Point at a token, or use ← and →, for its numbers.'}
      </p>
      <Pager noun="Tokens" offset={offset} size={PAGE} total={tokens.length} onChange={setOffset} />
    </>
  );
}
