import type { Cell, RichCell } from '@sparring/core';
import Link from 'next/link';
import { createContext, type ReactNode, use, useState } from 'react';
import { TONE_TEXT } from '@/ui/badge';
import { Button } from '@/ui/button';
import { cn } from '@/ui/cn';
import { formatNumber } from '@/ui/format';
import { episodesHref } from '../run/episode-address';

/** Where a panel's links lead. One with nowhere to go is plain text. */
export interface PanelLinks {
  runId?: string;
  onEvent?(id: string): void;
  onAction?(cell: RichCell): void;
}

export const LinksContext = createContext<PanelLinks>({});

export function EventLink({
  event,
  className,
  children,
}: {
  event: string | undefined;
  className?: string;
  children: ReactNode;
}) {
  const { onEvent } = use(LinksContext);
  if (event === undefined || !onEvent) return <span className={className}>{children}</span>;
  return (
    <button
      type="button"
      title={`Open ${event}`}
      onClick={() => onEvent(event)}
      className={cn('link verbatim text-left decoration-current/30 hover:decoration-current', className)}
    >
      {children}
    </button>
  );
}

const LONG = 400;

function LongText({ text }: { text: string }) {
  const [whole, setWhole] = useState(false);
  if (whole || text.length <= LONG) return text;
  return (
    <>
      {text.slice(0, LONG - 80)}…{' '}
      <button type="button" className="link" onClick={() => setWhole(true)}>
        more
      </button>
    </>
  );
}

export function CellView({ cell }: { cell: Cell | undefined }) {
  const { runId, onAction } = use(LinksContext);
  if (cell === null || cell === undefined) return <span className="text-muted">–</span>;
  if (typeof cell === 'number') return <span className="whitespace-nowrap tabular-nums">{formatNumber(cell, 3)}</span>;
  if (typeof cell === 'string') return <LongText text={cell} />;
  const tone = cell.tone && TONE_TEXT[cell.tone];
  if (cell.action)
    return (
      onAction && (
        <Button size="sm" className="-my-1" onClick={() => onAction(cell)}>
          {cell.text}
        </Button>
      )
    );
  if (cell.problem !== undefined && runId)
    return (
      <Link href={episodesHref({ runId, problem: cell.problem })} prefetch={false} className={cn('link', tone)}>
        {cell.text}
      </Link>
    );
  return (
    <EventLink event={cell.event} className={tone}>
      {cell.event === undefined ? <LongText text={cell.text} /> : cell.text || '(empty)'}
    </EventLink>
  );
}
