import { Dot } from '../badge';
import type { PaintedSeries } from './props';

const MOST_NAMED = 16;

export function Legend({ series, always }: { series: readonly PaintedSeries[]; always?: boolean }) {
  const named = series.filter(({ faint }) => !faint);
  if (named.length <= 1 && !always) return null;
  return (
    <figcaption className="mt-1 flex flex-wrap gap-x-3 gap-y-0.5 text-muted text-xs">
      {named.slice(0, MOST_NAMED).map(({ name, color }, i) => (
        <span key={i} className="flex min-w-0 items-center gap-1.5">
          <Dot color={color} />
          <span className="truncate">{name}</span>
        </span>
      ))}
      {named.length > MOST_NAMED && <p>and {named.length - MOST_NAMED} more</p>}
    </figcaption>
  );
}
