import { clamp } from '@sparring/core';
import { type KeyboardEvent, type MouseEvent, useMemo, useState } from 'react';
import { cn } from '../cn';
import type { Frame } from './frame';
import type { PlotProps } from './props';
import { Readout } from './readout';
import { type ChartRow, isCrowded, nearestRow, nearestRows, toRows } from './series';
import { formatsOf } from './ticks';

const GAP = 10;
const MOST_MARKED = 16;
const MOVES: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1, PageUp: -10, PageDown: 10, Home: -1e9, End: 1e9 };

/** Lies over a plain plot and reads out its values. It is no part of the drawing, so moving it repaints no line. */
export function Cursor({ chart, frame }: { chart: PlotProps; frame: Frame }) {
  const { series, stacked, onPick } = chart;
  const [x, setX] = useState<number>();
  // Most charts are never pointed at, so their rows are made on first use.
  const rowsOf = useMemo(() => {
    let rows: ChartRow[] | undefined;
    return () => (rows ??= !stacked && isCrowded(series) ? nearestRows(series) : toRows(series, !!stacked));
  }, [series, stacked]);
  const row = x === undefined ? undefined : rowsOf()[nearestRow(rowsOf(), x)];

  function point({ clientX, currentTarget }: MouseEvent): number | undefined {
    const near = rowsOf()[nearestRow(rowsOf(), frame.xAt(clientX - currentTarget.getBoundingClientRect().left))]?.x;
    setX(near);
    return near;
  }
  function click(event: MouseEvent) {
    const near = point(event);
    if (near !== undefined) onPick?.(near);
  }
  function press(event: KeyboardEvent) {
    if (event.key === 'Enter' && row) onPick?.(row.x);
    const by = MOVES[event.key];
    if (!by || event.altKey || event.metaKey) return;
    event.preventDefault();
    const rows = rowsOf();
    setX(rows[clamp((x === undefined ? -1 : nearestRow(rows, x)) + by, 0, rows.length - 1)]?.x);
  }

  const { plot } = frame;
  const { heading, value } = formatsOf(chart);
  const left = row ? frame.pixelX(row.x) : 0;
  const flipped = left > (plot.left + plot.right) / 2;
  return (
    <div
      role="application"
      aria-label={chart.label}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys move along the curve.
      tabIndex={0}
      className="absolute inset-0 touch-pan-y"
      style={{ cursor: onPick ? 'pointer' : undefined }}
      onPointerMove={point}
      onPointerLeave={() => setX(undefined)}
      onBlur={() => setX(undefined)}
      onClick={click}
      onKeyDown={press}
    >
      {row && (
        <div
          className="pointer-events-none absolute w-px bg-line-strong will-change-transform"
          style={{ top: plot.top, height: plot.bottom - plot.top, transform: `translateX(${left}px)` }}
        />
      )}
      {!stacked &&
        series.map(({ color, faint }, i) => {
          const y = row?.[`y${i}`];
          if (faint || typeof y !== 'number' || series.length > MOST_MARKED) return null;
          return (
            <span
              key={i}
              className="pointer-events-none absolute size-2.25 -translate-1/2 rounded-full border border-surface"
              style={{ left, top: frame.pixelY(y), background: color }}
            />
          );
        })}
      {row && (
        // The spacer gives way, so the readout stands beside the line where it can, and always within the chart.
        <div
          className={cn('pointer-events-none absolute inset-x-0 z-10 flex', flipped && 'flex-row-reverse')}
          style={{ top: plot.top }}
        >
          <div style={{ flexBasis: flipped ? `calc(100% - ${left - GAP}px)` : left + GAP }} />
          <div role="status" className="max-w-full shrink-0">
            <Readout row={row} heading={heading} series={series} format={value} hint={onPick && chart.pickHint} />
          </div>
        </div>
      )}
    </div>
  );
}
