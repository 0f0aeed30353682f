import { useEffect } from 'react';
import { Dot } from '../badge';
import type { PaintedSeries } from './props';
import type { ChartRow } from './series';

interface Props {
  row: ChartRow | undefined;
  heading(x: number): string;
  series: readonly PaintedSeries[];
  format(y: number): string;
  hint?: string;
  onShow?(x: number | undefined): void;
}

/** Of more lines than twice this, only so many of the highest and of the lowest are named. */
const EACH_END = 6;

export function Readout({ row, heading, series, format, hint, onShow }: Props) {
  useEffect(() => onShow?.(row?.x));
  if (!row) return null;
  const values = series.flatMap(({ name, color, faint }, i) => {
    const y = row[`y${i}`];
    return faint || typeof y !== 'number' ? [] : [{ name, color, y, i }];
  });
  const hidden = values.length - 2 * EACH_END;
  const lines = (hidden > 0 ? values.toSorted((a, b) => b.y - a.y) : values).map(({ name, color, y, i }) => (
    <p key={i} className="flex items-center gap-1.5">
      <Dot color={color} />
      <span className="truncate text-muted">{name}</span>
      <span className="ml-auto pl-3 tabular-nums">{format(y)}</span>
    </p>
  ));
  const gap = (
    <p key="gap" className="text-muted">
      and {hidden} between
    </p>
  );
  return (
    <div className="grid max-w-96 grid-cols-1 gap-0.5 rounded-md border bg-raised px-2.5 py-1.5 text-xs shadow-md">
      <p className="font-medium">{heading(row.x)}</p>
      {hidden > 0 ? lines.toSpliced(EACH_END, hidden, gap) : lines}
      {hint && <p className="mt-0.5 border-t pt-1 text-muted">{hint}</p>}
    </div>
  );
}
