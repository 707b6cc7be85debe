// Time 0 is now. What happened lies to its left, and the plan to its right.
import { range, sum, transpose } from "d3-array";
import type { Series } from "lingp/slim";
import { type Axis, Chart } from "../charts/chart.tsx";
import { type Layer, counting, limitLayers, twoSigma } from "../charts/layers.ts";
import type { Frame } from "./jobs.ts";
import type { ActionChart, LivePlant, OutputChart } from "./plant.ts";
import { framesShown } from "./session.ts";
import { dialsOf, settingOf } from "./settings.ts";

interface Props {
  plant: LivePlant;
  frames: Frame[];
}

function entry(series: Series, step: number): number {
  return typeof series === "number" ? series : series[Math.min(step, series.length - 1)];
}

function timeline({ plant, frames }: Props) {
  const { time } = plant;
  const now = frames.at(-1)!;
  const horizon = Object.values(now.result.plan.inputs)[0].length;
  const axis: Axis = {
    label: `Time from now (${time.label})`,
    domain: [(1 - framesShown(plant)) * time.spacing, horizon * time.spacing],
  };
  return {
    now,
    horizon,
    axis,
    past: counting(frames.length, (1 - frames.length) * time.spacing, time.spacing),
    ahead: counting(horizon + 1, 0, time.spacing),
    whole: counting(frames.length + horizon, (1 - frames.length) * time.spacing, time.spacing),
    /** A series as it was at each earlier step, and as it stands for the horizon. */
    throughout: (of: (frame: Frame) => Series) => [
      ...frames.slice(0, -1).map((frame) => entry(of(frame), 0)),
      ...range(horizon + 1).map((step) => entry(of(now), step)),
    ],
  };
}

const fixtures = (limits: number[]): Layer[] => [{ kind: "moment", colour: "grey", x: 0 }, ...limitLayers(...limits)];

function Output({
  chart: { name, title, axis: label, domain, target, guides, limits },
  ...props
}: Props & { chart: OutputChart }) {
  const { now, axis, past, ahead, whole, throughout } = timeline(props);
  const { mean, std } = now.result.plan;
  const measured = props.frames.map(({ request }) => request.measured[name] ?? NaN);
  const plan = { mean: [measured.at(-1)!, ...mean[name]], std: [0, ...std[name]] };
  // Entry j of a guide is for the end of step j.
  const guideTimes = whole.map((time) => time + props.plant.time.spacing);
  return (
    <Chart
      title={title}
      x={axis}
      y={{ label, domain }}
      height={props.plant.outputs.length > 1 ? 220 : 320}
      drag={{ ...target, setting: settingOf(target), axis: "y", across: ahead.at(-1)! }}
      layers={[
        { kind: "line", label: "Measured", colour: "blue", x: past, y: measured },
        { kind: "band", label: "Plan ±2σ", colour: "green", x: ahead, ...twoSigma(plan) },
        { kind: "line", label: "Plan ±2σ", colour: "green", x: ahead, y: plan.mean },
        ...guides.names.map((guide): Layer => {
          const y = throughout(({ request }) => request[guides.from]![guide]);
          return { kind: "line", label: guides.label, colour: "ink", dash: "dashed", steps: true, x: guideTimes, y };
        }),
        ...fixtures(limits(dialsOf(props.plant))),
      ]}
    />
  );
}

const SERIES_DASHES = ["solid", "dashed", "dashDot"] as const;

function Action({ chart: { title, axis: label, domain, series, limits }, ...props }: Props & { chart: ActionChart }) {
  const { axis, whole, throughout } = timeline(props);
  const valuesOf = (name: string) =>
    throughout(
      ({ request, result: { plan } }) => plan.inputs[name] ?? plan.variables[name] ?? request.parameters![name],
    );
  const lines = series.map(({ names, ...style }, index): Layer => {
    const y = transpose<number>(names.map(valuesOf)).map((terms) => sum(terms));
    return { kind: "line", ...style, dash: SERIES_DASHES[index], steps: true, x: whole, y };
  });
  return (
    <Chart
      title={title}
      x={axis}
      y={{ label, domain }}
      height={170}
      moving
      layers={[...lines, ...fixtures(limits(dialsOf(props.plant)))]}
    />
  );
}

export function LiveCharts(props: Props) {
  return (
    <>
      {props.plant.outputs.map((chart) => (
        <Output chart={chart} {...props} />
      ))}
      {props.plant.actions.map((chart) => (
        <Action chart={chart} {...props} />
      ))}
    </>
  );
}
