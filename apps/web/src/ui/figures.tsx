import type { ReactNode } from 'react';
import { TONE_TEXT, type Tone } from './badge';
import { cn } from './cn';

interface Figure {
  label: string;
  value: ReactNode;
  note?: ReactNode;
  tone?: Tone | false;
}

/** The headline figures of a result. */
export function Figures({ items }: { items: Figure[] }) {
  return (
    <dl className="grid grid-cols-[repeat(auto-fit,minmax(min(100%,10rem),1fr))] gap-3">
      {items.map(({ label, value, note, tone }) => (
        <div key={label} className="rounded-lg border px-4 py-3">
          <dt className="text-muted text-xs">{label}</dt>
          <dd className={cn('font-semibold text-xl tabular-nums tracking-tight', tone && TONE_TEXT[tone])}>{value}</dd>
          {note && <dd className="verbatim text-muted text-xs">{note}</dd>}
        </div>
      ))}
    </dl>
  );
}
