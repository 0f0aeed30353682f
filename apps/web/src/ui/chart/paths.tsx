import type { Frame } from './frame';
import type { PaintedSeries } from './props';
import { type ChartSeries, MOST_POINTS, thin } from './series';
import { BAND_OPACITY, hasDots, LINE } from './theme';

const FEW = 8;
const HALF_BAR = 16;
/** Paths are in whole tenths of a pixel, since whole numbers are far quicker to write and to read. */
const FINE = 10;
const DASHES = LINE.dashes.map((length) => FINE * length).join(' ');

const placeIn =
  ({ pixelX, pixelY }: Frame) =>
  (x: number, y: number) =>
    `${Math.round(FINE * pixelX(x))},${Math.round(FINE * pixelY(y))}`;

type Band = NonNullable<ChartSeries['band']>;

/** A band at a single x would have no area. */
const barOf = (band: Band, { xAt, pixelX }: Frame): Band =>
  band.flatMap(([x, low, high]) => [-HALF_BAR, HALF_BAR].map((by) => [xAt(pixelX(x) + by), low, high] as const));

function outlineOf(band: Band, frame: Frame): string {
  const at = placeIn(frame);
  const edge = [...band.map(([x, low]) => at(x, low)), ...band.toReversed().map(([x, , high]) => at(x, high))];
  return `M${edge.join('L')}Z`;
}

interface Props {
  series: readonly PaintedSeries[];
  frame: Frame;
}

/** Each series is the area of its band. */
export function Layers({ series, frame }: Props) {
  return (
    <g transform={`scale(${1 / FINE})`} fillOpacity={0.7}>
      {series.map(({ band = [], color }, i) => (
        <path key={i} d={outlineOf(band.length === 1 ? barOf(band, frame) : band, frame)} fill={color} />
      ))}
    </g>
  );
}

export function Lines({ series, frame }: Props) {
  const at = placeIn(frame);
  const [behind, named] = [series.filter(({ faint }) => faint), series.filter(({ faint }) => !faint)];
  const paleness = behind.length > FEW ? LINE.faintOpacity / 2 : LINE.faintOpacity;
  const paths = [...behind, ...named].map((each, i) => {
    const { points, band, color, dashed, faint } = each;
    // A later stage may count its steps anew.
    const line = thin(points, MOST_POINTS)
      .toSorted((a, b) => a[0] - b[0])
      .map((point) => at(point[0], point[1]));
    // A stroke of one pixel is also far quicker to paint.
    const width = named.length <= FEW && !faint && points.length <= MOST_POINTS / 2 ? LINE.width : LINE.thinWidth;
    return (
      <g key={i}>
        {band && <path d={outlineOf(band, frame)} fill={color} fillOpacity={BAND_OPACITY} />}
        <path
          data-line
          d={`M${line.join('L')}`}
          stroke={color}
          strokeWidth={FINE * width}
          strokeOpacity={faint ? paleness : undefined}
          // Dashes cannot be made out on a jagged line among many.
          strokeDasharray={dashed && points.length <= 50 ? DASHES : undefined}
        />
        {hasDots(each) && (
          <path
            d={`M${line.join('h0M')}h0`}
            stroke={color}
            strokeWidth={2 * FINE * LINE.dotRadius}
            strokeLinecap="round"
          />
        )}
      </g>
    );
  });
  return (
    <g transform={`scale(${1 / FINE})`} fill="none" strokeLinejoin="round">
      {paths}
    </g>
  );
}
