// The marked signals over time. The user zooms in on a stretch, and can cut it out.
import * as Plot from "@observablehq/plot";
import { useMemo, useState } from "preact/hooks";
import { Chart } from "../../charts/chart.tsx";
import { type Layer, counting, cssColour } from "../../charts/layers.ts";
import { formatCount } from "../../format.ts";
import { TextField } from "../../ui/fields.tsx";
import { type Stretch, cuts } from "../settings.ts";
import { labelOf, timeScale, unitsOf } from "../units.ts";
import { type MarkedLog, columnsOf, usedColumns } from "./marks.ts";

/** More would make the page slow. */
const MOST_PLOTS = 12;

function Plots({ read, shown: [first, last], show }: { read: MarkedLog; shown: Stretch; show(rows: Stretch): void }) {
  const units = unitsOf(read.log);
  const { label, spacing } = timeScale(units, read.log.format.rows);
  const x = counting(last - first + 1, first * spacing, spacing);
  const edges = { x1: ([from]: Stretch) => (from - 0.5) * spacing, x2: ([, to]: Stretch) => (to + 0.5) * spacing };
  const marks = Plot.rect(cuts.value, { ...edges, fill: cssColour("orange"), fillOpacity: 0.25, clip: true });
  const cutOut: Layer = { kind: "marks", colour: "orange", marks };
  const inputs = columnsOf(read, "input");
  return (
    <div class="side-by-side">
      {usedColumns(read)
        .slice(0, MOST_PLOTS)
        .map((column) => {
          const y = read.log.columns[column].subarray(first, last + 1);
          return (
            <Chart
              key={column}
              title={`${column} in the log`}
              x={{ label, domain: [first * spacing, last * spacing] }}
              y={{ label: labelOf(units, column) }}
              height={190}
              layers={[cutOut, { kind: "line", colour: "blue", thin: true, steps: inputs.includes(column), x, y }]}
              onBrush={(from, to) => show([Math.round(from / spacing), Math.round(to / spacing)])}
            />
          );
        })}
    </div>
  );
}

export function TimePlots({ read }: { read: MarkedLog }) {
  const end = read.log.format.rows - 1;
  const [shown, setShown] = useState<Stretch>([0, end]);
  const [first, last] = shown;
  function show([from, to]: Stretch) {
    const start = Math.max(Math.min(from, end - 1), 0);
    setShown([start, Math.min(Math.max(to, start + 1), end)]);
  }
  const marked = JSON.stringify([usedColumns(read), columnsOf(read, "input")]);
  // Every keystroke in the view renders this, and a long log is slow to draw.
  const plots = useMemo(() => <Plots read={read} shown={shown} show={show} />, [read, marked, shown, cuts.text]);
  if (usedColumns(read).length === 0) return <p class="hint">Each signal that you mark is plotted here.</p>;

  const isWhole = first === 0 && last === end;
  function cutShown() {
    cuts.text = `${cuts.text} ${first}-${last}`.trim();
    show([0, end]);
  }
  const slider = (label: string, row: number, moved: (row: number) => Stretch) => (
    <label class="hint">
      {label} row {formatCount(row)}
      <input
        type="range"
        aria-label={label}
        max={end}
        value={row}
        onInput={(event) => show(moved(event.currentTarget.valueAsNumber))}
      />
    </label>
  );
  return (
    <>
      {plots}
      <p class="hint">
        Drag along a plot to zoom in. Cut out what the model should not learn from, such as an hour with a window open.
      </p>
      <div class="fields broad">
        {slider("Show from", first, (row) => [row, last])}
        {slider("Show up to", last, (row) => [Math.min(first, row - 1), row])}
        <TextField label="Rows that are cut out" setting={cuts} placeholder="None" hint="Shaded in the plots" />
      </div>
      <div class="actions">
        <button type="button" disabled={isWhole} onClick={() => show([0, end])}>
          Show the whole log
        </button>
        <button type="button" disabled={isWhole} onClick={cutShown}>
          Cut out what is shown
        </button>
      </div>
    </>
  );
}
