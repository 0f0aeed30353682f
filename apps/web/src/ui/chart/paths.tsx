import { memo } from 'react';
import { usePlotArea } from 'recharts';
import { type ChartSeries, MOST_POINTS, seriesColor, thin } from './series';

export const X_PADDING = 6;
const FEW = 8;

interface Props {
  series: readonly ChartSeries[];
  /** The ends of the axes. */
  left: number;
  right: number;
  bottom: number;
  top: number;
}

/** Long lines as bare paths. Recharts works out every series at every x, which takes seconds for a hundred runs. */
export const Paths = memo(function Paths({ series, left, right, bottom, top }: Props) {
  const plot = usePlotArea();
  if (!plot) return null;
  const [across, up] = [(plot.width - 2 * X_PADDING) / (right - left || 1), plot.height / (top - bottom)];
  const tenths = (pixels: number) => Math.round(10 * pixels) / 10;
  const at = (x: number, y: number) =>
    `${tenths(plot.x + X_PADDING + (x - left) * across)},${tenths(plot.y + (top - y) * up)}`;
  const painted = series.map((each, i) => ({ ...each, paint: each.color ?? seriesColor(i) }));
  const [behind, named] = [painted.filter(({ faint }) => faint), painted.filter(({ faint }) => !faint)];
  const paleness = behind.length > FEW ? 0.15 : 0.3;
  return [...behind, ...named].map(({ points, band, paint, dashed, faint }, i) => {
    const line = thin(points, MOST_POINTS).map(([x, y]) => at(x, y));
    const edge = band && [
      ...band.map(([x, low]) => at(x, low)),
      ...band.toReversed().map(([x, , high]) => at(x, high)),
    ];
    return (
      <g key={i}>
        {edge && <path d={`M${edge.join('L')}Z`} fill={paint} fillOpacity={0.15} />}
        <path
          data-line
          d={`M${line.join('L')}`}
          fill="none"
          stroke={paint}
          // A stroke of one pixel is also far quicker to paint.
          strokeWidth={named.length <= FEW && !faint && points.length <= MOST_POINTS / 2 ? 1.75 : 1}
          strokeOpacity={faint ? paleness : 1}
          // Dashes cannot be made out on a jagged line among many.
          strokeDasharray={dashed && points.length <= 50 ? '5 4' : undefined}
          strokeLinejoin="round"
        />
        {line.length === 1 && <path d={`M${line[0]}h0`} stroke={paint} strokeWidth={5} strokeLinecap="round" />}
      </g>
    );
  });
});
