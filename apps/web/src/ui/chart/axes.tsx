import type { Frame } from './frame';
import type { PlotProps } from './props';
import { AXIS_COLOR, GRID_COLOR, TICK } from './theme';
import { formatsOf } from './ticks';

/** A plain plot's grid, ticks and titles, laid out as Recharts does. */
export function Axes({ frame: { plot, xTicks, yTicks, pixelX, pixelY }, chart }: { frame: Frame; chart: PlotProps }) {
  const { xTick, yTick } = formatsOf(chart);
  return (
    <g {...TICK} textAnchor="middle">
      {yTicks.map((y, i) => (
        <g key={i} transform={`translate(0 ${pixelY(y)})`}>
          <line x1={plot.left} x2={plot.right} stroke={i === 0 ? AXIS_COLOR : GRID_COLOR} />
          <text x={plot.left - 8} dy="0.355em" textAnchor="end">
            {yTick(y)}
          </text>
        </g>
      ))}
      {xTicks.map((x, i) => (
        <text key={i} x={pixelX(x)} y={plot.bottom + 8} dy="0.71em">
          {xTick(x)}
        </text>
      ))}
      {chart.xLabel && (
        <text x={(plot.left + plot.right) / 2} y={chart.height - 2}>
          {chart.xLabel}
        </text>
      )}
      {chart.yLabel && (
        <text transform={`translate(13 ${(plot.top + plot.bottom) / 2}) rotate(-90)`}>{chart.yLabel}</text>
      )}
    </g>
  );
}
