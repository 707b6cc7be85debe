import * as Plot from "@observablehq/plot";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { Brush } from "./brush.tsx";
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
  /** Hears of a stretch of x that the user dragged along. */
  onBrush?(from: number, to: number): void;
  /** Redrawn too often for a tip to stay. */
  moving?: boolean;
}

const CHARACTER_PX = 7;
/** Charts with tick labels up to this long share a margin, and so line up. */
const USUAL_TICK_LENGTH = 5;

function draw(
  props: ChartProps & { height: number },
  width: number,
  tickLength = USUAL_TICK_LENGTH,
): ReturnType<typeof Plot.plot> {
  const { x, y, layers, height, drag, moving } = props;
  const marginLeft = 28 + CHARACTER_PX * tickLength;
  const room = Math.floor(height / CHARACTER_PX) + 2;
  const label = y.label.length > room ? `${y.label.slice(0, room - 1)}…` : y.label;
  const centred = { labelAnchor: "center", labelArrow: "none" } as const;
  const plot = Plot.plot({
    width,
    height,
    marginTop: 10,
    marginRight: 18,
    marginBottom: 42,
    marginLeft,
    style: { fontFamily: "inherit", fontSize: "12px", overflow: "visible" },
    x: { ...centred, labelOffset: 38, ticks: Math.max(width / 110, 3), ...x },
    y: { ...centred, labelOffset: marginLeft - 1, tickSize: 0, grid: true, inset: 6, ...y, label },
    marks: [Plot.frame({ anchor: "bottom" }), layers.map(marksOf), drag || moving ? null : tipOf(layers)],
  });
  const ticks = plot.querySelectorAll('[aria-label="y-axis tick label"] text');
  const longest = Math.max(...Array.from(ticks, (tick) => tick.textContent.length));
  return longest > tickLength ? draw(props, width, longest) : plot;
}

export function Chart(props: ChartProps) {
  const { title, x, y, layers, height = 260, drag, onBrush } = props;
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
        {onBrush && plot && <Brush scale={plot.scale("x")!} onBrush={onBrush} />}
      </div>
    </figure>
  );
}
