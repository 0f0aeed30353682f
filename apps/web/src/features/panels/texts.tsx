import type { CriterionVerdict, TreeNode } from '@sparring/core';
import { diffLines, diffWordsWithSpace } from 'diff';
import { Check, X } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import { Dot } from '@/ui/badge';
import { cn } from '@/ui/cn';
import { formatSigned } from '@/ui/format';
import { Scroller } from '@/ui/table';
import { EventLink } from './cell';
import type { PanelOf } from './kinds';

export function Highlighted({ text, highlights }: Pick<PanelOf<'document'>, 'text' | 'highlights'>) {
  const pieces: ReactNode[] = [];
  let done = 0;
  for (const [start, end] of highlights.toSorted((a, b) => a[0] - b[0])) {
    if (end <= done) continue;
    pieces.push(
      text.slice(done, start),
      <mark key={end} className="rounded-sm bg-(--fill-warn)/30 text-ink">
        {text.slice(Math.max(done, start), end)}
      </mark>,
    );
    done = end;
  }
  return [...pieces, text.slice(done)];
}

export function DocumentPanel({ title, ...document }: PanelOf<'document'>) {
  return (
    <Scroller label={title} className="verbatim max-h-80 leading-relaxed">
      <Highlighted {...document} />
    </Scroller>
  );
}

const LIMIT = { maxEditLength: 1500 };

export function DiffPanel({ title, before, after }: PanelOf<'diff'>) {
  const changes = useMemo(
    () =>
      diffWordsWithSpace(before, after, LIMIT) ??
      diffLines(before, after, LIMIT) ?? [
        { value: before, removed: true, added: false },
        { value: after, removed: false, added: true },
      ],
    [before, after],
  );
  const side = (name: string, Mark: 'del' | 'ins', className: string) => (
    <div className="min-w-0 rounded-md border">
      <p className="border-b bg-subtle px-3 py-1.5 font-medium text-muted text-xs">{name}</p>
      <Scroller label={`${title}: ${name}`} className="verbatim max-h-96 p-3 leading-relaxed">
        {changes.map(({ value, added, removed }, i) => {
          if (!added && !removed) return value;
          return (Mark === 'ins') === added ? (
            <Mark key={i} className={cn('rounded-sm no-underline', className)}>
              {value}
            </Mark>
          ) : null;
        })}
      </Scroller>
    </div>
  );
  return (
    <div className="grid gap-3 sm:grid-cols-2">
      {side('Before', 'del', 'bg-(--fill-bad)/25')}
      {side(before === after ? 'After: unchanged' : 'After', 'ins', 'bg-(--fill-good)/25')}
    </div>
  );
}

export function Tree({ nodes, nested }: { nodes: TreeNode[]; nested?: boolean }) {
  return (
    <ul className={cn('grid grid-cols-1 gap-1', nested && 'mt-1 ml-0.75 border-l pl-4')}>
      {nodes.map(({ label, detail, tone, event, children }, i) => (
        <li key={i}>
          <div className="verbatim flex items-baseline gap-2">
            <Dot tone={tone} />
            <div className="min-w-0">
              <EventLink event={event} className="font-medium">
                {label}
              </EventLink>
              {detail && <span className="ml-2 text-muted">{detail}</span>}
            </div>
          </div>
          {!!children?.length && <Tree nodes={children} nested />}
        </li>
      ))}
    </ul>
  );
}

export function Verdicts({ verdicts }: { verdicts: CriterionVerdict[] }) {
  return (
    <ul className="divide-y rounded-md border">
      {verdicts.map(({ name, description, weight, met, degree = Number(met), reason }, i) => {
        const Icon = met ? Check : X;
        // Meeting a criterion of negative weight is a fault.
        const good = met === weight >= 0;
        return (
          <li key={i} className="flex gap-2.5 px-3 py-2">
            <Icon
              role="img"
              aria-label={met ? 'Met' : 'Not met'}
              className={cn('mt-0.5 size-4 shrink-0', good ? 'text-good' : 'text-bad')}
            />
            <div className="verbatim min-w-0 flex-1">
              <span className="font-medium">{name}</span>{' '}
              {description !== name && <span className="text-muted">{description}</span>}
              <p>{reason}</p>
            </div>
            <span className="whitespace-nowrap tabular-nums">
              {degree ? formatSigned(weight * degree) : 0}{' '}
              <span className="text-muted text-xs">of {formatSigned(weight)}</span>
            </span>
          </li>
        );
      })}
    </ul>
  );
}
