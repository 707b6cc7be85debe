import { extent } from "d3-array";
import { Chart } from "../../charts/chart.tsx";
import { type Layer, counting, limitLayers } from "../../charts/layers.ts";
import { type PlantModel, namesOf, nearLimit } from "../model/plant-model.ts";
import { labelOf, timeScale } from "../units.ts";
import { limitsOf, pricesOf, seriesOf } from "./series.ts";
import { type PlantRow, type Trial, isTracked } from "./trial.ts";

export function TrialCharts({ model, trial, draws }: { model: PlantModel; trial: Trial; draws: PlantRow[][] }) {
  const { loop, rows, pid, logged, conditions } = trial;
  const { options } = loop;
  const { signals } = model.info;
  const { label, spacing } = timeScale(model, rows.length);
  const x = counting(rows.length, 0, spacing);
  const load: Layer[] =
    loop.loadPercent && !loop.replay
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
  function rivals(kind: "truth" | "inputs", name: string): Layer[] {
    const line = { kind: "line", dash: "dashed", thin: true, steps: kind === "inputs", x } as const;
    const valuesOf = (run: PlantRow[]) => run.map((row) => row[kind][name]);
    const layers: Layer[] = [];
    if (logged) layers.push({ ...line, label: "The log", colour: "purple", dash: "dashDot", y: valuesOf(logged) });
    if (pid) layers.push({ ...line, label: "PID", colour: "green", y: valuesOf(pid.rows) });
    return layers;
  }
  const steps = (y: number[], style: Pick<Layer, "label" | "colour" | "dash">): Layer => {
    return { kind: "line", ...style, steps: true, x, y };
  };
  const isNear = (name: string, limit: number | undefined) => nearLimit(model.info, name, limit) !== undefined;

  function outputChart(name: string) {
    const limits = limitsOf(name, trial).flatMap((limit) => (limit?.every((it) => isNear(name, it)) ? [limit] : []));
    const measured = rows.map((row) => row.measured[name]);
    const reference = isTracked(options, name) ? [seriesOf(conditions.schedules.reference[name], trial)] : [];
    const others = [pid?.rows ?? [], ...draws];
    // A run that loses the plant must not squeeze the rest into a line.
    const { std } = signals[name];
    const [low, high] = extent([measured, ...reference, ...limits].flat()) as number[];
    const isLost = others.flat().some(({ truth }) => truth[name] < low - 3 * std || truth[name] > high + 3 * std);
    const readings: Layer = { kind: "dots", label: "Readings", colour: "grey", radius: 1, x, y: measured };
    const layers: Layer[] = [
      ...(loop.replay ? [] : [readings]),
      ...draws.map((run): Layer => {
        const y = run.map(({ truth }) => truth[name]);
        return { kind: "line", label: "Other plants", colour: "grey", thin: true, x, y };
      }),
      ...rivals("truth", name),
      { kind: "line", label: "lingp", colour: "blue", x, y: rows.map((row) => row.truth[name]) },
      ...reference.map((y) => steps(y, { label: "Reference", colour: "ink", dash: "dashed" })),
      ...limits.map((y) => steps(y, { label: "Limits", colour: "orange", dash: "dotted" })),
      ...load,
    ];
    return chart(name, layers, isLost ? [low - std, high + std] : undefined);
  }

  const valuesOf = (kind: "inputs" | "variables" | "disturbances", name: string) => rows.map((row) => row[kind][name]);
  const chosen = (kind: "inputs" | "variables", name: string) =>
    steps(valuesOf(kind, name), { label: "lingp", colour: "blue" });
  const given = [
    ...pricesOf(trial).map(([input, prices]) => [`Price of ${input}`, "Price", prices] as const),
    ...namesOf(model.info, "disturbance").map(
      (name) => [name, labelOf(model, name), valuesOf("disturbances", name)] as const,
    ),
  ];
  return (
    <div class="side-by-side">
      {namesOf(model.info, "output").map(outputChart)}
      {namesOf(model.info, "input").map((name) => {
        const { levels, min = signals[name].min, max = signals[name].max } = options.inputs![name];
        const limits = levels ? [] : [min, max].filter((limit) => isNear(name, limit));
        return chart(name, [...rivals("inputs", name), chosen("inputs", name), ...limitLayers(...limits)]);
      })}
      {Object.entries(options.variables ?? {}).map(([name, { min, max }]) =>
        chart(name, [chosen("variables", name), ...limitLayers(min, max)]),
      )}
      {given
        .filter(([, , y]) => y.some((value) => value !== y[0]))
        .map(([name, axis, y]) => (
          <Chart
            title={`${name}, in the trial`}
            x={{ label }}
            y={{ label: axis }}
            layers={[steps(y, { colour: "ink" })]}
            height={130}
          />
        ))}
    </div>
  );
}
