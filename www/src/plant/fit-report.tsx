import { useMemo } from "preact/hooks";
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

function FreeRun({ fit: { source: log, options, info, firstHeldOut, check } }: { fit: Fit }) {
  if ("message" in check)
    return <Problem>The model is fitted, but could not be checked on the held-out rows. {check.message}</Problem>;
  const rows = log.format.rows - firstHeldOut;
  const { label, spacing } = timeScale(log, rows);
  const x = counting(rows, firstHeldOut * spacing, spacing);
  return (
    <>
      <div class="side-by-side">
        {options.outputs.map((name) => (
          <Chart
            title={`Free run of ${name}`}
            x={{ label }}
            y={{ label: labelOf(log, name) }}
            layers={[
              { kind: "band", label: "Model ±2σ", colour: "blue", x, ...twoSigma(check.simulation[name]) },
              { kind: "line", label: "Model ±2σ", colour: "blue", x, y: check.simulation[name].mean },
              { kind: "dots", label: "Held out", colour: "orange", x, y: log.columns[name].subarray(firstHeldOut) },
            ]}
          />
        ))}
      </div>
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
