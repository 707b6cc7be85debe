import { useMemo, useState } from "preact/hooks";
import { Chart } from "../charts/chart.tsx";
import { counting, twoSigma } from "../charts/layers.ts";
import { formatCount, formatNumber, formatPercent } from "../ui/format.ts";
import { Problem, Readouts, Row, Table, Warnings } from "../ui/layout.tsx";
import type { JobOutput } from "../work/messages.ts";
import type { FitJob } from "./jobs.ts";
import { labelOf, timeScale } from "./units.ts";

export type Fit = FitJob & JobOutput<"fitLog">;

export const KERNEL_NAMES = {
  squaredExponential: "Squared exponential",
  matern32: "Matérn 3/2",
  matern52: "Matérn 5/2",
};

/** More rows than this would merge into a blot. */
const ROWS_SHOWN = 1000;

function FreeRun({ fit: { source: log, options, info, firstHeldOut, check } }: { fit: Fit }) {
  const [stretch, setStretch] = useState(0);
  if ("message" in check)
    return <Problem>The model is fitted, but could not be checked on the held-out rows. {check.message}</Problem>;
  const heldOut = log.format.rows - firstHeldOut;
  const rows = Math.min(heldOut, ROWS_SHOWN);
  const first = Math.min(stretch * rows, heldOut - rows);
  const shown = (values: Float64Array) => values.subarray(first, first + rows);
  const { label, spacing } = timeScale(log, rows);
  const x = counting(rows, (firstHeldOut + first) * spacing, spacing);
  return (
    <>
      <div class="side-by-side">
        {options.outputs.map((name) => (
          <Chart
            title={`Free run of ${name}`}
            x={{ label }}
            y={{ label: labelOf(log, name) }}
            layers={[
              {
                kind: "band",
                label: "Model ±2σ",
                colour: "blue",
                x,
                ...twoSigma({ mean: shown(check.simulation[name].mean), std: shown(check.simulation[name].std) }),
              },
              { kind: "line", label: "Model ±2σ", colour: "blue", x, y: shown(check.simulation[name].mean) },
              {
                kind: "dots",
                label: "Held out",
                colour: "orange",
                x,
                y: shown(log.columns[name].subarray(firstHeldOut)),
              },
            ]}
          />
        ))}
      </div>
      {heldOut > rows && (
        <label class="hint">
          Which {formatCount(rows)} of the {formatCount(heldOut)} held-out rows to show
          <input
            type="range"
            min={0}
            max={Math.ceil(heldOut / rows) - 1}
            value={stretch}
            onInput={(event) => setStretch(event.currentTarget.valueAsNumber)}
          />
        </label>
      )}
      <Table
        caption="On the held-out rows"
        head={[
          "Output",
          "One-step RMS error",
          "Free-run RMS error",
          "Output’s own σ",
          "Inside ±2σ",
          "Kernel",
          "Posterior",
        ]}
      >
        {options.outputs.map((name) => {
          const { oneStepRmse, freeRunRmse, coverage } = check.validation[name];
          const { kernel, approximation } = info.outputs[name];
          const errors = [oneStepRmse, freeRunRmse, info.signals[name].std].map((value) => formatNumber(value));
          const posterior = `${approximation.kind}, rank ${formatCount(approximation.rank)}`;
          return (
            <Row cells={[labelOf(log, name), ...errors, formatPercent(coverage), KERNEL_NAMES[kernel], posterior]} />
          );
        })}
      </Table>
    </>
  );
}

export function FitReport({ job, outcome }: { job: FitJob; outcome: JobOutput<"fitLog"> }) {
  const { info } = outcome;
  const lags = Object.entries(info.signals).map(([name, { lags }]): [string, string] => [
    `Lags of ${name}`,
    lags.delay ? `${lags.count}, after a delay of ${lags.delay}` : String(lags.count),
  ]);
  // Every keystroke in the view renders this, and a long log is slow to draw.
  const freeRun = useMemo(() => <FreeRun fit={{ ...job, ...outcome }} />, [outcome]);
  return (
    <>
      <Readouts items={[["Training pairs", formatCount(info.rows)], ...lags]} />
      <Warnings warnings={info.warnings} />
      {freeRun}
    </>
  );
}
