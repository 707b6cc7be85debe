import { extent } from "d3-array";
import { Chart } from "../../charts/chart.tsx";
import { type Layer, counting, limitLayers } from "../../charts/layers.ts";
import { type PlantModel, namesOf, nearLimit } from "../model/plant-model.ts";
import { labelOf, timeScale } from "../units.ts";
import type { Trial } from "./trial.ts";

export function TrialCharts({ model, trial: { loop, rows, pid, conditions } }: { model: PlantModel; trial: Trial }) {
  const { options, request } = loop;
  const { signals } = model.info;
  const { label, spacing } = timeScale(model, rows.length);
  const x = counting(rows.length, 0, spacing);
  const load: Layer[] = loop.loadPercent
    ? [{ kind: "moment", label: "Load", colour: "grey", dash: "dashDot", x: conditions.loadAt * spacing }]
    : [];
  const chart = (name: string, layers: Layer[], domain?: number[]) => (
    <Chart
      title={`${name}, on the model`}
      x={{ label }}
      y={{ label: labelOf(model, name), domain }}
      layers={layers}
      height={190}
    />
  );
  const ofPid = (kind: "truth" | "inputs", name: string): Layer[] => {
    const y = pid?.rows.map((row) => row[kind][name]);
    return y
      ? [{ kind: "line", label: "PID", colour: "green", dash: "dashed", thin: true, steps: kind === "inputs", x, y }]
      : [];
  };

  const inSight = (name: string, ...limits: (number | undefined)[]) =>
    limits.map((limit) => nearLimit(model.info, name, limit));

  function outputChart(name: string) {
    const { min, max, weight } = options.outputs![name];
    const limits = inSight(name, min, max);
    const measured = rows.map((row) => row.measured[name]);
    const reference = weight === 0 ? [] : [request.reference[name]];
    // A PID that loses the plant must not squeeze the rest into a line.
    const { std } = signals[name];
    const [low, high] = extent([...measured, ...reference, ...limits].map((value) => value ?? NaN)) as number[];
    const isLost = pid?.rows.some(({ truth }) => truth[name] < low - 3 * std || truth[name] > high + 3 * std);
    const layers: Layer[] = [
      { kind: "dots", label: "Readings", colour: "grey", radius: 1, x, y: measured },
      ...ofPid("truth", name),
      { kind: "line", label: "lingp", colour: "blue", x, y: rows.map((row) => row.truth[name]) },
      { kind: "level", label: "Reference", colour: "ink", dash: "dashed", y: reference },
      ...limitLayers(...limits),
      ...load,
    ];
    return chart(name, layers, isLost ? [low - std, high + std] : undefined);
  }

  const chosen = (kind: "inputs" | "variables", name: string): Layer => {
    return { kind: "line", label: "lingp", colour: "blue", steps: true, x, y: rows.map((row) => row[kind][name]) };
  };
  return (
    <div class="side-by-side">
      {namesOf(model.info, "output").map(outputChart)}
      {namesOf(model.info, "input").map((name) => {
        const { levels, min = signals[name].min, max = signals[name].max } = options.inputs![name];
        return chart(name, [
          ...ofPid("inputs", name),
          chosen("inputs", name),
          ...(levels ? [] : limitLayers(...inSight(name, min, max))),
        ]);
      })}
      {Object.entries(options.variables ?? {}).map(([name, { min, max }]) =>
        chart(name, [chosen("variables", name), ...limitLayers(min, max)]),
      )}
    </div>
  );
}
