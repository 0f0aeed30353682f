import { useLayoutEffect, useMemo, useRef, useState } from 'react';
import { Axes } from './axes';
import { Cursor } from './cursor';
import { frameOf } from './frame';
import { Layers, Lines } from './paths';
import type { PlotProps } from './props';
import { extentOf, stack } from './series';

function useWidth() {
  const box = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const { current } = box;
    if (!current) return;
    const measure = () => setWidth(current.clientWidth);
    measure();
    const observer = new ResizeObserver(measure);
    observer.observe(current);
    return () => observer.disconnect();
  }, []);
  return [box, width] as const;
}

/** Bare paths. Recharts works out every series at every x: seconds for a hundred runs, and too long for a live page. */
export function PlainPlot(props: PlotProps) {
  const { series, stacked, height } = props;
  const [box, width] = useWidth();
  const layers = useMemo(() => (stacked ? stack(series) : undefined), [series, stacked]);
  const frame = frameOf(props, width, layers ? extentOf(layers).top : props.extent.top);
  return (
    <div ref={box} className="relative" style={{ height }}>
      {width > 0 && (
        <>
          <svg aria-hidden data-plot width={width} height={height} className="absolute overflow-visible">
            <Axes frame={frame} chart={props} />
            {layers ? <Layers series={layers} frame={frame} /> : <Lines series={series} frame={frame} />}
          </svg>
          <Cursor chart={props} frame={frame} />
        </>
      )}
    </div>
  );
}
