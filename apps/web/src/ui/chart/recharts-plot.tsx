import { useMemo, useRef } from 'react';
import { Area, CartesianGrid, ComposedChart, Line, ResponsiveContainer, Tooltip, XAxis, YAxis } from 'recharts';
import type { PlotProps } from './props';
import { Readout } from './readout';
import { roomOf, xScaleOf, yScaleOf } from './scales';
import { nearestRow, toRows } from './series';
import { AXIS_COLOR, BAND_OPACITY, GRID_COLOR, hasDots, LINE, TICK } from './theme';
import { formatsOf, xTicksOf } from './ticks';

export function RechartsPlot(props: PlotProps) {
  const { label, series, height, xLabel, yLabel, onPick } = props;
  const { left: low, right: high } = props.extent;
  const rows = useMemo(() => toRows(series, false), [series]);
  const shown = useRef<number>(undefined);
  const [xScale, yScale] = [xScaleOf(props), yScaleOf(props)];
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
          <CartesianGrid vertical={false} stroke={GRID_COLOR} />
          <XAxis
            dataKey="x"
            type="number"
            domain={xScale.domain}
            ticks={xTicksOf(props)}
            tickFormatter={formats.xTick}
            padding={{ left: xScale.padding, right: xScale.padding }}
            height={xAxisHeight}
            tick={TICK}
            tickLine={false}
            stroke={AXIS_COLOR}
            label={xLabel ? { value: xLabel, position: 'insideBottom', offset: -12, ...TICK } : undefined}
          />
          <YAxis
            width={yAxisWidth}
            domain={yScale.domain}
            ticks={yScale.ticks}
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
            cursor={{ stroke: AXIS_COLOR }}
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
                  fillOpacity={BAND_OPACITY}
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
              strokeWidth={faint ? LINE.thinWidth : LINE.width}
              strokeOpacity={faint ? LINE.faintOpacity : 1}
              strokeDasharray={dashed ? LINE.dashes.join(' ') : undefined}
              dot={hasDots({ faint, points }) && { r: LINE.dotRadius, fill: color, strokeWidth: 0 }}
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
