import { max, rollups } from "d3-array";
import { Chart } from "../charts/chart.tsx";
import { type Layer, counting, limitLayers, twoSigma } from "../charts/layers.ts";
import { formatCount, formatNumber } from "../ui/format.ts";
import { Readouts, Warnings } from "../ui/layout.tsx";
import { STATUS_TEXT } from "../ui/labels.ts";
import type { Fit } from "./fit-report.tsx";
import type { Loop, LoopRow } from "./jobs.ts";
import { labelOf, timeScale } from "./units.ts";

export interface Trial {
  loop: Loop;
  rows: LoopRow[];
}

const MOST_WARNINGS = 6;

function warningsOf(rows: LoopRow[]): string[] {
  const violations = rows.flatMap((row) => row.violations);
  const worst = rollups(
    violations,
    (same) => max(same, ({ amount }) => amount)!,
    ({ constraint }) => constraint,
  );
  return [
    ...worst.map(([constraint, amount]) => `Some plans break ${constraint}, by up to ${formatNumber(amount)}.`),
    ...[...new Set(rows.flatMap((row) => row.warnings))].slice(0, MOST_WARNINGS),
  ];
}

export function LoopReport({
  fit: { source: log, options: signals, info },
  loop: { options, request },
  rows,
}: Trial & { fit: Fit }) {
  const { label, spacing } = timeScale(log, rows.length);
  const x = counting(rows.length, 0, spacing);
  const chart = (name: string, layers: Layer[]) => (
    <Chart
      title={`${name}, on the model`}
      x={{ label }}
      y={{ label: labelOf(log, name) }}
      layers={layers}
      height={170}
    />
  );
  const moves = (name: string, y: number[], min?: number, max?: number) =>
    chart(name, [{ kind: "line", label: "Chosen", colour: "purple", steps: true, x, y }, ...limitLayers(min, max)]);
  const statuses = rollups(
    rows,
    ({ length }) => length,
    ({ status }) => status,
  );
  return (
    <>
      <Readouts
        items={statuses.map(([status, steps]) => [
          STATUS_TEXT[status],
          `${formatCount(steps)} of ${formatCount(rows.length)} steps`,
        ])}
      />
      <Warnings warnings={warningsOf(rows)} />
      <div class="side-by-side">
        {signals.outputs.map((name) => {
          const { min, max } = options.outputs![name];
          const mean = rows.map((row) => row.measured[name]);
          const std = rows.map((_, step) => rows[step - 1]?.std[name] ?? 0);
          return chart(name, [
            { kind: "band", label: "Model ±2σ", colour: "blue", x, ...twoSigma({ mean, std }) },
            { kind: "line", label: "Model ±2σ", colour: "blue", x, y: mean },
            { kind: "level", label: "Reference", colour: "ink", dash: "dashed", y: [request.reference[name]] },
            ...limitLayers(min, max),
          ]);
        })}
        {signals.inputs.map((name) => {
          const { min = info.signals[name].min, max = info.signals[name].max } = options.inputs![name];
          return moves(
            name,
            rows.map((row) => row.inputs[name]),
            min,
            max,
          );
        })}
        {Object.entries(options.variables ?? {}).map(([name, { min, max }]) =>
          moves(
            name,
            rows.map((row) => row.variables[name]),
            min,
            max,
          ),
        )}
      </div>
    </>
  );
}
