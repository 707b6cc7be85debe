// The trial in figures, beside its rivals'.
import { extent, max, mean, pairs, sum } from "d3-array";
import { formatNumber } from "../../format.ts";
import { Row, Table } from "../../ui/layout.tsx";
import { DAY_SECONDS } from "../log/clock.ts";
import { type PlantModel, namesOf } from "../model/plant-model.ts";
import { formatSpan, timeScale } from "../units.ts";
import type { PidLoop } from "./pid.ts";
import { limitsOf, pricesOf, seriesOf } from "./series.ts";
import { type PlantRow, type Trial, isTracked } from "./trial.ts";

export interface Findings {
  model: PlantModel;
  trial: Trial;
  /** The trial on plants from the posterior. */
  draws: PlantRow[][];
  /** In kW, at an input of 1. */
  power: number;
}

type Measure = [label: string, of: (rows: PlantRow[]) => number];

function outputMeasures(name: string, { model, trial }: Findings): Measure[] {
  const { loadAt, schedules } = trial.conditions;
  const measures: Measure[] = [];
  if (isTracked(trial.loop.options, name)) {
    const reference = seriesOf(schedules.reference[name], trial);
    const error = (rows: PlantRow[], from: number, to?: number) =>
      Math.sqrt(mean(rows.slice(from, to), ({ truth }, step) => (truth[name] - reference[from + step]) ** 2)!);
    measures.push(
      [`RMS error of ${name}, first half`, (rows) => error(rows, 0, loadAt)],
      [`RMS error of ${name}, second half`, (rows) => error(rows, loadAt)],
    );
  }
  const [lowest, highest] = limitsOf(name, trial);
  if (!lowest && !highest) return measures;
  const excess = ({ truth }: PlantRow, step: number) =>
    Math.max(truth[name] - (highest?.[step] ?? Infinity), (lowest?.[step] ?? -Infinity) - truth[name], 0);
  // Discomfort is counted in degree-hours.
  const { unit, spacing } = timeScale(model, Math.min(trial.rows.length, DAY_SECONDS / (model.sampleTime ?? 1)));
  const units = `${model.units.get(name) || "units"} × ${unit}`;
  const hasBill = pricesOf(trial).length > 0;
  return [
    ...measures,
    [`${name} beyond its limits, at most`, (rows) => max(rows, excess)!],
    [
      `${hasBill ? "Discomfort: " : ""}${name} beyond its limits, in all (${units})`,
      (rows) => spacing * sum(rows, excess),
    ],
  ];
}

function inputMeasure(name: string, { loop }: Trial): Measure {
  const { levels } = loop.options.inputs![name];
  const moves = (values: number[]) => pairs(values, (last, next) => Math.abs(next - last));
  if (!levels) return [`Travel of ${name}`, (rows) => sum(moves(rows.map(({ inputs }) => inputs[name])))];
  // A log may hold a relay's mean over each sample.
  const nearest = (value: number) => levels.reduce((a, b) => (Math.abs(b - value) < Math.abs(a - value) ? b : a));
  return [
    `Switches of ${name}`,
    (rows) => moves(rows.map(({ inputs }) => nearest(inputs[name]))).filter(Boolean).length,
  ];
}

function costMeasures({ model: { sampleTime }, trial, power }: Findings): Measure[] {
  const prices = pricesOf(trial);
  if (prices.length === 0) return [];
  const energy = power * (sampleTime ? sampleTime / 3600 : 1);
  const total = (rows: PlantRow[], weigh: (price: number) => number) =>
    energy * sum(prices, ([input, price]) => sum(rows, ({ inputs }, step) => weigh(price[step]) * inputs[input]));
  return [
    ["Bill", (rows) => total(rows, (price) => price)],
    [sampleTime ? "Energy (kWh)" : "Use", (rows) => total(rows, () => 1)],
  ];
}

const shown = (value: number) => formatNumber(value, Number.isInteger(value) ? 7 : 3);

export function Comparison(findings: Findings) {
  const { model, trial, draws } = findings;
  const { rows, pid, logged, loop } = trial;
  const measures = [
    ...costMeasures(findings),
    ...namesOf(model.info, "output").flatMap((name) => outputMeasures(name, findings)),
    ...namesOf(model.info, "input").map((name) => inputMeasure(name, trial)),
  ];
  const runs = Object.entries({ lingp: [rows], PID: pid ? [pid.rows] : [], "The log": logged ? [logged] : [] });
  const columns = [...runs, ["lingp on other plants", draws] as const].filter(([, each]) => each.length > 0);
  const range = (values: number[]) => [...new Set((extent(values) as number[]).map(shown))].join(" to ");
  const described = ({ input, output, gain, integralTime, derivativeTime, setpointWeight }: PidLoop) =>
    `${input} follows ${output} with K ${formatNumber(gain)}, Ti ${formatSpan(model, integralTime)}, ` +
    `Td ${formatSpan(model, derivativeTime)} and setpoint weight ${formatNumber(setpointWeight, 2)}.`;
  const isTracking = namesOf(model.info, "output").some((name) => isTracked(loop.options, name));
  return (
    <>
      <Table caption="Over the trial" head={["Measure", ...columns.map(([title]) => title)]} wrapping>
        {measures.map(([label, of]) => (
          <Row cells={[label, ...columns.map(([, each]) => range(each.map(of)))]} />
        ))}
      </Table>
      {logged && (
        <p class="hint">
          “The log” is what your plant really did, measured by the settings here. Its controller may have had other
          aims.
        </p>
      )}
      {pid && (
        <p class="hint">
          The PID is tuned on this very trial, to the same weights. It knows no output limits or formulas.{" "}
          {pid.loops.map(described).join(" ")}
        </p>
      )}
      {!pid && loop.withPid && isTracking && <p class="hint">A PID is tuned only for up to five outputs and inputs.</p>}
    </>
  );
}
