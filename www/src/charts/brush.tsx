// A stretch of the x axis, chosen by dragging along it.
import type { Scale } from "@observablehq/plot";
import { useState } from "preact/hooks";

/** A shorter drag is a click. */
const SHORTEST_PX = 6;

export function Brush({ scale, onBrush }: { scale: Scale; onBrush(from: number, to: number): void }) {
  const [drag, setDrag] = useState<[start: number, end: number]>();
  const placeOf = (event: PointerEvent) => event.clientX - (event.currentTarget as Element).getBoundingClientRect().x;
  function begin(event: PointerEvent) {
    (event.currentTarget as Element).setPointerCapture(event.pointerId);
    setDrag([placeOf(event), placeOf(event)]);
  }
  function end(event: PointerEvent) {
    const [left, right] = [drag?.[0] ?? NaN, placeOf(event)].sort((a, b) => a - b);
    if (right - left >= SHORTEST_PX) onBrush(scale.invert!(left), scale.invert!(right));
    setDrag(undefined);
  }
  return (
    <div
      class="brush"
      onPointerDown={begin}
      onPointerMove={(event) => drag && setDrag([drag[0], placeOf(event)])}
      onPointerUp={end}
      onPointerCancel={() => setDrag(undefined)}
    >
      {drag && <div style={{ left: `${Math.min(...drag)}px`, width: `${Math.abs(drag[1] - drag[0])}px` }} />}
    </div>
  );
}
