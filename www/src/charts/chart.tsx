import * as Plot from "@observablehq/plot";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { formatNumber } from "../ui/format.ts";
import { type Drag, Handle } from "./handle.tsx";
import { type Layer, marksOf, tipOf } from "./layers.ts";
import { Legend } from "./legend.tsx";

/** `label` includes the unit. */
export type Axis = Plot.ScaleOptions & { label: string };

export interface ChartProps {
  title: string;
  x: Axis;
  y: Axis;
  layers: Layer[];
  height?: number;
  drag?: Drag;
  /** Redrawn too often for a tip to stay. */
  moving?: boolean;
}

function draw({ x, y, layers, height, drag, moving }: ChartProps, width: number) {
  const tickFormat = (value: number) => formatNumber(value, 4);
  return Plot.plot({
    width,
    height,
    marginTop: 10,
    marginRight: 18,
    marginBottom: 42,
    marginLeft: 62,
    style: { fontFamily: "inherit", fontSize: "12px", overflow: "visible" },
    x: { labelAnchor: "center", labelArrow: "none", labelOffset: 38, tickFormat, ...x },
    y: {
      labelAnchor: "center",
      labelArrow: "none",
      labelOffset: 58,
      tickSize: 0,
      grid: true,
      tickFormat,
      inset: 6,
      ...y,
    },
    marks: [Plot.frame({ anchor: "bottom" }), layers.map(marksOf), drag || moving ? null : tipOf(layers)],
  });
}

export function Chart(props: ChartProps) {
  const { title, x, y, layers, height = 260, drag } = props;
  const canvas = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);

  useLayoutEffect(() => {
    const element = canvas.current!;
    const observer = new ResizeObserver(() => setWidth(element.clientWidth));
    observer.observe(element);
    setWidth(element.clientWidth);
    return () => observer.disconnect();
  }, []);

  const plot = useMemo(() => (width > 0 ? draw({ ...props, height }, width) : undefined), [layers, width]);
  useLayoutEffect(() => {
    if (!plot) return;
    plot.ariaHidden = "true";
    canvas.current!.replaceChildren(plot);
  }, [plot]);

  return (
    <figure class="chart">
      <figcaption>
        <span class="chart-title">{title}</span>
        <Legend layers={layers} />
      </figcaption>
      <div class="plot" style={{ height: `${height}px` }}>
        <div ref={canvas} role="img" aria-label={`${title}: ${y.label} against ${x.label}`} />
        {drag && plot && <Handle drag={drag} scales={{ x: plot.scale("x")!, y: plot.scale("y")! }} />}
      </div>
    </figure>
  );
}
