// How the model does on the rows that it has not seen.
import type { Simulation } from "lingp/slim";
import { useState } from "preact/hooks";
import { ErrorAhead, FreeRun } from "../../charts/model-charts.tsx";
import { formatCount, formatNumber, formatPercent } from "../../format.ts";
import { Problem, Row, Table } from "../../ui/layout.tsx";
import { labelOf, timeScale } from "../units.ts";
import { type Fitted, type PlantModel, namesOf } from "./plant-model.ts";

/** More rows than this would merge into a blot. */
const ROWS_SHOWN = 1000;

export function HeldOut({ model, log, heldOut: { first: firstHeldOut, check } }: Fitted & { model: PlantModel }) {
  const [stretch, setStretch] = useState(0);
  if ("message" in check)
    return <Problem>The model is fitted, but could not be checked on the held-out rows. {check.message}</Problem>;
  const outputs = namesOf(model.info, "output");
  const heldOut = log.format.rows - firstHeldOut;
  const rows = Math.min(heldOut, ROWS_SHOWN);
  const first = Math.min(stretch * rows, heldOut - rows);
  const shown = (values: Float64Array) => values.subarray(first, first + rows);

  function freeRun(name: string, { mean, std }: Simulation) {
    return (
      <FreeRun
        name={name}
        label={labelOf(model, name)}
        time={timeScale(model, rows)}
        firstRow={firstHeldOut + first}
        run={{ mean: shown(mean), std: shown(std) }}
        logged={{ label: "Held out", values: shown(log.columns[name].subarray(firstHeldOut)) }}
        range={model.info.signals[name]}
      />
    );
  }

  return (
    <>
      <div class="side-by-side">
        {outputs.map((name) => [
          freeRun(name, check.simulation[name]),
          <ErrorAhead
            name={name}
            label={labelOf(model, name)}
            errors={check.validation[name].rmseBySteps}
            sensorStd={model.info.outputs[name].sensorStd}
          />,
        ])}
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
        head={["Output", "One-step RMS error", "Free-run RMS error", "Output’s own σ", "Inside ±2σ"]}
      >
        {outputs.map((name) => {
          const { oneStepRmse, freeRunRmse, coverage } = check.validation[name];
          const errors = [oneStepRmse, freeRunRmse, model.info.signals[name].std].map((value) => formatNumber(value));
          return <Row cells={[labelOf(model, name), ...errors, formatPercent(coverage)]} />;
        })}
      </Table>
    </>
  );
}
