import { extent } from "d3-array";
import type { Plan, TraceIteration } from "lingp/slim";
import { Chart } from "../charts/chart.tsx";
import { type Layer, counting, heldToEnd } from "../charts/layers.ts";

interface Props {
  trace: TraceIteration[];
  shown: TraceIteration;
  reference: number;
}

/** The range of all iterations' plans, so that the axes stay put from one to the next. */
function domainOf(trace: TraceIteration[], series: (plan: Plan) => Float64Array, also: number[] = []): number[] {
  const plans = trace.flatMap(({ nominal, predicted, trial }) => [nominal, predicted, trial ?? nominal]);
  const [least, most] = extent([...plans.flatMap((plan) => [...series(plan)]), ...also]);
  return [least! - 0.4, most! + 0.4];
}

function nominalLayers(x: Float64Array, y: number[], halfWidth: number, steps: boolean): Layer[] {
  const edges = { low: y.map((value) => value - halfWidth), high: y.map((value) => value + halfWidth) };
  return [
    { kind: "band", label: "Trust region", colour: "grey", steps, x, ...edges },
    { kind: "line", label: "Current plan", colour: "ink", steps, x, y },
  ];
}

export function IterationCharts({ trace, shown: { nominal, predicted, trial, trustRegion }, reference }: Props) {
  const horizon = nominal.inputs.u.length;
  const [during, after] = [counting(horizon + 1), counting(horizon, 1)];
  const x = { label: "Steps ahead", domain: [0, horizon] };
  const checked: Layer[] = trial
    ? [{ kind: "line", label: "GP’s verdict", colour: "blue", symbol: "circle", x: after, y: trial.mean.y }]
    : [];
  return (
    <div class="side-by-side">
      <Chart
        title="Planned input"
        x={x}
        y={{ label: "Input u (no unit)", domain: domainOf(trace, (plan) => plan.inputs.u) }}
        layers={[
          ...nominalLayers(during, heldToEnd(nominal.inputs.u), trustRegion.u, true),
          {
            kind: "line",
            label: "Proposal",
            colour: "orange",
            dash: "dashed",
            steps: true,
            x: during,
            y: heldToEnd(predicted.inputs.u),
          },
        ]}
      />
      <Chart
        title="Planned output"
        x={x}
        y={{ label: "Output y (no unit)", domain: domainOf(trace, (plan) => plan.mean.y, [reference]) }}
        layers={[
          ...nominalLayers(after, [...nominal.mean.y], trustRegion.y, false),
          { kind: "level", label: "Reference", colour: "green", dash: "dotted", y: [reference] },
          { kind: "line", label: "linGP’s promise", colour: "orange", dash: "dashed", x: after, y: predicted.mean.y },
          ...checked,
        ]}
      />
    </div>
  );
}
