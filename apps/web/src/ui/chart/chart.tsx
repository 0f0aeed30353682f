import { useQuery } from '@tanstack/react-query';
import { useMemo } from 'react';
import { Dot } from '../badge';
import { ErrorNotice } from '../states';
import { PlainPlot } from './plain-plot';
import type { ChartProps, PlotProps } from './props';
import { extentOf, isCrowded, seriesColor } from './series';

const MOST_NAMED = 16;

/** Recharts is a quarter of a page's code, so it is loaded on first use. Suspense would hold it back for 300 ms. */
function RechartsPlot(props: PlotProps) {
  const { data: Loaded, error } = useQuery({
    queryKey: ['recharts'],
    queryFn: async () => (await import('./recharts-plot')).RechartsPlot,
    staleTime: 'static',
    gcTime: Infinity,
  });
  if (Loaded) return <Loaded {...props} />;
  return (
    <div style={{ height: props.height }}>
      <ErrorNotice error={error} />
    </div>
  );
}

export function Chart(props: ChartProps) {
  const { label, height = 180, series: given } = props;
  const series = useMemo(() => given.map((each, i) => ({ ...each, color: each.color ?? seriesColor(i) })), [given]);
  const extent = useMemo(() => extentOf(given), [given]);
  const named = series.filter(({ faint }) => !faint);
  const Plot = props.stacked || (!props.xTicks && (props.live || isCrowded(given))) ? PlainPlot : RechartsPlot;
  return (
    <figure
      aria-label={label}
      data-points={Math.max(0, ...given.map(({ points }) => points.length))}
      data-last={extent.right}
      className="min-w-0"
    >
      <Plot {...props} series={series} height={height} extent={extent} />
      {(named.length > 1 || props.legend) && (
        <figcaption className="mt-1 flex flex-wrap gap-x-3 gap-y-0.5 text-muted text-xs">
          {named.slice(0, MOST_NAMED).map(({ name, color }, i) => (
            <span key={i} className="flex min-w-0 items-center gap-1.5">
              <Dot color={color} />
              <span className="truncate">{name}</span>
            </span>
          ))}
          {named.length > MOST_NAMED && <p>and {named.length - MOST_NAMED} more</p>}
        </figcaption>
      )}
    </figure>
  );
}
