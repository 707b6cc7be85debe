import { type ExperimentResult, paperPreset } from "lingp/slim";
import { Chart } from "../charts/chart.tsx";
import { type Layer, counting, heldToEnd, limitLayers, twoSigma } from "../charts/layers.ts";

/** With `origin` taken from every value. A prediction belongs to the step after the one that made it. */
function outputLayers({ measured, state, mean, std }: ExperimentResult, origin: (k: number) => number): Layer[] {
  const [now, next] = [counting(state.length), counting(state.length, 1)];
  const relative = (values: Float64Array, lead = 0) =>
    values.map((value, k) => value - origin(Math.min(k + lead, state.length - 1)));
  return [
    { kind: "dots", label: "Measured", colour: "grey", x: now, y: relative(measured) },
    { kind: "band", label: "Predicted ±2σ", colour: "green", x: next, ...twoSigma({ mean: relative(mean, 1), std }) },
    { kind: "line", label: "True", colour: "blue", x: now, y: relative(state) },
  ];
}

export function RunCharts({ result }: { result: ExperimentResult }) {
  const { controller, noiseStd } = paperPreset();
  const [input, output] = [controller.inputs!.u, controller.outputs!.y];
  const { reference } = result;
  const x = { label: "Time (steps)", domain: [0, reference.length] };
  const steps = { kind: "line", steps: true, x: counting(reference.length + 1) } as const;
  return (
    <div class="stack">
      <Chart
        title="Output"
        x={x}
        y={{ label: "Output y (no unit)" }}
        layers={[
          { ...steps, label: "Reference", colour: "ink", dash: "dashed", y: heldToEnd(reference) },
          ...outputLayers(result, () => 0),
          ...limitLayers(output.min, output.max),
        ]}
      />
      <div class="side-by-side">
        <Chart
          title="Close-up"
          x={x}
          y={{ label: "y − reference", domain: [-3 * noiseStd, 3 * noiseStd] }}
          height={190}
          layers={outputLayers(result, (k) => reference[k])}
        />
        <Chart
          title="Input"
          x={x}
          y={{ label: "Input u (no unit)" }}
          height={190}
          layers={[
            { ...steps, label: "Applied", colour: "purple", y: heldToEnd(result.input) },
            ...limitLayers(input.min, input.max),
          ]}
        />
      </div>
      <p class="hint">The band is the GP’s doubt about its own prediction. It leaves out the measurement noise.</p>
    </div>
  );
}
