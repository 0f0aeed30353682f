import type { Frame } from './frame';
import { MOST_DOTS, type PaintedSeries } from './props';
import { type ChartSeries, MOST_POINTS, thin } from './series';

const FEW = 8;
/** Paths are in whole tenths of a pixel, since whole numbers are far quicker to write and to read. */
const FINE = 10;

const placeIn =
  ({ pixelX, pixelY }: Frame) =>
  (x: number, y: number) =>
    `${Math.round(FINE * pixelX(x))},${Math.round(FINE * pixelY(y))}`;

function outlineOf(band: NonNullable<ChartSeries['band']>, frame: Frame): string {
  const at = placeIn(frame);
  const edge = [...band.map(([x, low]) => at(x, low)), ...band.toReversed().map(([x, , high]) => at(x, high))];
  return `M${edge.join('L')}Z`;
}

const Dots = ({ places, color }: { places: string[]; color: string }) => (
  <path d={places.map((place) => `M${place}h0`).join('')} stroke={color} strokeWidth={5 * FINE} strokeLinecap="round" />
);

interface Props {
  series: readonly PaintedSeries[];
  frame: Frame;
}

/** Each series is the area of its band. */
export function Layers({ series, frame }: Props) {
  return (
    <g transform={`scale(${1 / FINE})`} fillOpacity={0.7}>
      {series.map(({ band = [], color }, i) =>
        band.length === 1 ? (
          <Dots key={i} places={band.map(([x, , high]) => placeIn(frame)(x, high))} color={color} />
        ) : (
          <path key={i} data-layer d={outlineOf(band, frame)} fill={color} />
        ),
      )}
    </g>
  );
}

export function Lines({ series, frame }: Props) {
  const at = placeIn(frame);
  const [behind, named] = [series.filter(({ faint }) => faint), series.filter(({ faint }) => !faint)];
  const paleness = behind.length > FEW ? 0.15 : 0.3;
  const paths = [...behind, ...named].map(({ points, band, color, dashed, faint }, i) => {
    const line = thin(points, MOST_POINTS).map((point) => at(point[0], point[1]));
    // A stroke of one pixel is also far quicker to paint.
    const width = named.length <= FEW && !faint && points.length <= MOST_POINTS / 2 ? 1.75 : 1;
    return (
      <g key={i}>
        {band && <path d={outlineOf(band, frame)} fill={color} fillOpacity={0.15} />}
        <path
          data-line
          d={`M${line.join('L')}`}
          stroke={color}
          strokeWidth={FINE * width}
          strokeOpacity={faint ? paleness : undefined}
          // Dashes cannot be made out on a jagged line among many.
          strokeDasharray={dashed && points.length <= 50 ? `${5 * FINE} ${4 * FINE}` : undefined}
        />
        {!faint && line.length <= MOST_DOTS && <Dots places={line} color={color} />}
      </g>
    );
  });
  return (
    <g transform={`scale(${1 / FINE})`} fill="none" strokeLinejoin="round">
      {paths}
    </g>
  );
}
