import type { Hit } from '@sparring/core';
import { formatNumber } from '@/ui/format';

export function Hits({ hits }: { hits: readonly Hit[] }) {
  if (hits.length === 0) return <p className="text-muted">Nothing was found.</p>;
  return (
    <ol aria-label="Hits" className="divide-y rounded-lg border">
      {hits.map(({ id, title, text, url, score }, rank) => (
        <li key={id} className="grid grid-cols-[1.5rem_minmax(0,1fr)_auto] gap-x-2 px-3 py-2">
          <span className="text-muted tabular-nums">{rank + 1}</span>
          <p className="verbatim">
            <span className="mr-2 font-medium">{title || 'Untitled'}</span>
            <span className="font-mono text-muted text-xs">{url}</span>
          </p>
          <span className="text-muted tabular-nums">{score !== null && formatNumber(score)}</span>
          <p className="verbatim col-start-2 max-w-5xl">{text.length > 2000 ? `${text.slice(0, 2000)}…` : text}</p>
        </li>
      ))}
    </ol>
  );
}
