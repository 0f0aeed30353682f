import { useMemo, useRef } from 'react';
import { Area, CartesianGrid, ComposedChart, Line, ResponsiveContainer, Tooltip, XAxis, YAxis } from 'recharts';
import { Dot } from '../badge';
import { formatCompact, formatNumber, formatPercent } from '../format';
import { Paths, X_PADDING } from './paths';
import { Readout } from './readout';
import {
  type ChartSeries,
  extentOf,
  isCrowded,
  nearestRows,
  roundTicks,
  seriesColor,
  toRows,
  valueTicks,
} from './series';

export interface ChartProps {
  /** What a screen reader calls it. */
  label: string;
  series: readonly ChartSeries[];
  height?: number;
  /** Names x in the tooltip. */
  xName?: string;
  /** Written along the axes. */
  xLabel?: string;
  yLabel?: string;
  /** Names for x = 0, 1, 2 and so on. */
  xTicks?: readonly string[];
  formatX?(x: number): string;
  /** The values are shares from 0 to 1. */
  percent?: boolean;
  /** The series are parts of a whole. */
  stacked?: boolean;
  /** Names even a lone series. */
  legend?: boolean;
  /** Called on a click, or on Enter after choosing a point with the arrow keys. */
  onPick?(x: number): void;
  pickHint?: string;
}

const MOST_NAMED = 16;
const TICK = { fill: 'var(--muted)', fontSize: 11 };
const formatTick = (value: number) => (Math.abs(value) >= 10_000 ? formatCompact(value) : formatNumber(value));

export function Chart(props: ChartProps) {
  const {
    label,
    height = 180,
    xName = props.xLabel ?? 'Step',
    xLabel,
    yLabel,
    xTicks,
    percent,
    stacked = false,
    onPick,
  } = props;
  const crowded = !stacked && !xTicks && isCrowded(props.series);
  const rows = useMemo(
    () => (crowded ? nearestRows(props.series) : toRows(props.series, stacked)),
    [props.series, stacked, crowded],
  );
  const series = props.series.map((each, i) => ({ ...each, color: each.color ?? seriesColor(i) }));
  const drawn = crowded ? [] : series;
  const named = series.filter(({ faint }) => !faint);
  const shown = useRef<number>(undefined);
  const { left: low, right: high, bottom, top } = useMemo(() => extentOf(props.series), [props.series]);
  const yTicks = stacked ? (percent ? [0, 0.25, 0.5, 0.75, 1] : undefined) : valueTicks(bottom, top, !!percent);
  const formatX = props.formatX ?? ((x: number) => xTicks?.[x] ?? formatTick(x));
  const pick = (x: number | undefined) => x !== undefined && Number.isFinite(x) && onPick?.(x);
  // From the pointer, since a tap or a quick click comes before the tooltip has moved to it.
  function nearestTo({ currentTarget, clientX }: { currentTarget: Element; clientX: number }) {
    const plot = currentTarget.querySelector('.recharts-cartesian-grid')?.getBoundingClientRect();
    if (!plot?.width) return shown.current;
    const wanted = low + ((high - low) * (clientX - plot.left)) / plot.width;
    return rows.toSorted((a, b) => Math.abs(a.x - wanted) - Math.abs(b.x - wanted))[0]?.x;
  }

  return (
    <figure
      aria-label={label}
      data-points={rows.length}
      data-last={high}
      className="min-w-0"
      onKeyDownCapture={({ key }) => key === 'Enter' && pick(shown.current)}
    >
      <ResponsiveContainer height={height} initialDimension={{ width: 320, height }}>
        <ComposedChart
          data={rows}
          aria-label={label}
          margin={{ top: 8, right: 12, bottom: xLabel ? 14 : 0, left: yLabel ? 8 : 0 }}
          style={{ cursor: onPick ? 'pointer' : undefined }}
          onClick={(_, event) => pick(nearestTo(event))}
        >
          <CartesianGrid vertical={false} stroke="var(--line)" />
          <XAxis
            dataKey="x"
            type="number"
            domain={low === high ? [low - 1, high + 1] : [low, high]}
            ticks={
              xTicks?.map((_, x) => x) ??
              roundTicks(low, high, 6, high - low > 1 ? rows.every(({ x }) => Number.isInteger(x)) : rows.length <= 2)
            }
            tickFormatter={formatX}
            padding={xTicks ? { left: 40, right: 40 } : stacked ? undefined : { left: X_PADDING, right: X_PADDING }}
            height={22}
            tick={TICK}
            tickLine={false}
            stroke="var(--line-strong)"
            label={xLabel ? { value: xLabel, position: 'insideBottom', offset: -12, ...TICK } : undefined}
          />
          <YAxis
            width={yLabel ? 60 : 50}
            domain={yTicks && [yTicks[0] ?? 0, yTicks.at(-1) ?? 1]}
            ticks={yTicks}
            interval={0}
            allowDataOverflow={stacked}
            tickFormatter={(y: number) => (percent ? `${formatNumber(y * 100, 3)}%` : formatTick(y))}
            tick={TICK}
            tickLine={false}
            axisLine={false}
            label={
              yLabel
                ? { value: yLabel, angle: -90, position: 'insideLeft', style: { textAnchor: 'middle' }, ...TICK }
                : undefined
            }
          />
          <Tooltip
            isAnimationActive={false}
            cursor={{ stroke: 'var(--line-strong)' }}
            wrapperStyle={{ zIndex: 10 }}
            content={({ active, payload }) => (
              <Readout
                row={active ? payload?.[0]?.payload : undefined}
                heading={(x) => xTicks?.[x] ?? `${xName} ${props.formatX?.(x) ?? formatNumber(x)}`}
                series={series}
                format={percent ? formatPercent : formatNumber}
                hint={onPick && props.pickHint}
                onShow={(x) => {
                  shown.current = x;
                }}
              />
            )}
          />
          {crowded && (
            <>
              <Paths
                series={props.series}
                left={low}
                right={high}
                bottom={yTicks?.[0] ?? bottom}
                top={yTicks?.at(-1) ?? top}
              />
              {/* The tooltip follows only a line of Recharts' own. */}
              <Line dataKey={() => bottom} stroke="none" dot={false} activeDot={false} isAnimationActive={false} />
            </>
          )}
          {drawn.map(
            ({ band, color }, i) =>
              band && (
                <Area
                  key={`band${i}`}
                  dataKey={`band${i}`}
                  fill={color}
                  fillOpacity={0.15}
                  stroke="none"
                  activeDot={false}
                  connectNulls
                  isAnimationActive={false}
                />
              ),
          )}
          {drawn.map(({ color, dashed, faint, points }, i) =>
            stacked ? (
              <Area
                key={i}
                dataKey={`y${i}`}
                stackId="whole"
                fill={color}
                fillOpacity={0.7}
                stroke="none"
                dot={rows.length === 1 && { r: 3, fillOpacity: 1 }}
                activeDot={false}
                isAnimationActive={false}
              />
            ) : (
              <Line
                key={i}
                dataKey={`y${i}`}
                stroke={color}
                strokeWidth={faint ? 1 : 1.75}
                strokeOpacity={faint ? 0.3 : 1}
                strokeDasharray={dashed ? '5 4' : undefined}
                dot={!faint && points.length <= 24 && { r: 2.5, fill: color, strokeWidth: 0 }}
                activeDot={!faint && { r: 4, stroke: 'var(--surface)' }}
                connectNulls
                isAnimationActive={false}
              />
            ),
          )}
        </ComposedChart>
      </ResponsiveContainer>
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
