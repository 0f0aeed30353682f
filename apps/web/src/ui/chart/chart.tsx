import { useQuery } from '@tanstack/react-query';
import { useMemo } from 'react';
import { ErrorNotice } from '../states';
import { Legend } from './legend';
import { PlainPlot } from './plain-plot';
import type { ChartProps, PlotProps } from './props';
import { extentOf, isCrowded } from './series';
import { seriesColor } from './theme';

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
  const Plot = props.stacked || (!props.xTicks && (props.live || isCrowded(given))) ? PlainPlot : RechartsPlot;
  return (
    <figure
      aria-label={label}
      data-points={Math.max(0, ...given.map(({ points }) => points.length))}
      data-last={extent.right}
      className="min-w-0"
    >
      <Plot {...props} series={series} height={height} extent={extent} />
      <Legend series={series} always={props.legend} />
    </figure>
  );
}
