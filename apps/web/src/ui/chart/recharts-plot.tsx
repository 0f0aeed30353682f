import { useMemo, useRef } from 'react';
import { Area, CartesianGrid, ComposedChart, Line, ResponsiveContainer, Tooltip, XAxis, YAxis } from 'recharts';
import { formatsOf, MOST_DOTS, type PlotProps, roomOf, TICK, X_PADDING } from './props';
import { Readout } from './readout';
import { nearestRow, roundTicks, toRows, valueTicks } from './series';

export function RechartsPlot(props: PlotProps) {
  const { label, series, height, xLabel, yLabel, xTicks, percent, onPick } = props;
  const { left: low, right: high, bottom, top } = props.extent;
  const rows = useMemo(() => toRows(series, false), [series]);
  const shown = useRef<number>(undefined);
  const yTicks = valueTicks(bottom, top, !!percent);
  const { margin, xAxisHeight, yAxisWidth } = roomOf(props);
  const formats = formatsOf(props);
  const pick = (x: number | undefined) => x !== undefined && Number.isFinite(x) && onPick?.(x);
  // From the pointer, since a tap or a quick click comes before the tooltip has moved to it.
  function nearestTo({ currentTarget, clientX }: { currentTarget: Element; clientX: number }) {
    const plot = currentTarget.querySelector('.recharts-cartesian-grid')?.getBoundingClientRect();
    if (!plot?.width) return shown.current;
    return rows[nearestRow(rows, low + ((high - low) * (clientX - plot.left)) / plot.width)]?.x;
  }

  return (
    <div onKeyDownCapture={({ key }) => key === 'Enter' && pick(shown.current)}>
      <ResponsiveContainer height={height} initialDimension={{ width: 320, height }}>
        <ComposedChart
          data={rows}
          aria-label={label}
          margin={margin}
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
            tickFormatter={formats.xTick}
            padding={xTicks ? { left: 40, right: 40 } : { left: X_PADDING, right: X_PADDING }}
            height={xAxisHeight}
            tick={TICK}
            tickLine={false}
            stroke="var(--line-strong)"
            label={xLabel ? { value: xLabel, position: 'insideBottom', offset: -12, ...TICK } : undefined}
          />
          <YAxis
            width={yAxisWidth}
            domain={[yTicks[0] ?? 0, yTicks.at(-1) ?? 1]}
            ticks={yTicks}
            interval={0}
            tickFormatter={formats.yTick}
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
                heading={formats.heading}
                series={series}
                format={formats.value}
                hint={onPick && props.pickHint}
                onShow={(x) => {
                  shown.current = x;
                }}
              />
            )}
          />
          {series.map(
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
          {series.map(({ color, dashed, faint, points }, i) => (
            <Line
              key={i}
              dataKey={`y${i}`}
              stroke={color}
              strokeWidth={faint ? 1 : 1.75}
              strokeOpacity={faint ? 0.3 : 1}
              strokeDasharray={dashed ? '5 4' : undefined}
              dot={!faint && points.length <= MOST_DOTS && { r: 2.5, fill: color, strokeWidth: 0 }}
              activeDot={!faint && { r: 4, stroke: 'var(--surface)' }}
              connectNulls
              isAnimationActive={false}
            />
          ))}
        </ComposedChart>
      </ResponsiveContainer>
    </div>
  );
}
