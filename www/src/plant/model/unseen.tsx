// How a model does on rows that it has not seen.
import type { Log, Simulation } from "lingp/slim";
import { useState } from "preact/hooks";
import { ErrorAhead, FreeRun } from "../../charts/model-charts.tsx";
import { formatCount, formatNumber, formatPercent } from "../../format.ts";
import { Row, Table } from "../../ui/layout.tsx";
import { labelOf, timeScale } from "../units.ts";
import type { Check } from "./jobs.ts";
import { type PlantModel, namesOf } from "./plant-model.ts";

/** More rows than this would merge into a blot. */
const ROWS_SHOWN = 1000;

interface Props {
  model: PlantModel;
  log: Log;
  /** The first row of the `log` that was tried. */
  first: number;
  check: Check;
  /** What those rows are called. */
  rowsName: string;
}

export function Unseen({ model, log, first: firstTried, check, rowsName }: Props) {
  const [stretch, setStretch] = useState(0);
  const outputs = namesOf(model.info, "output");
  const tried = log.format.rows - firstTried;
  const rows = Math.min(tried, ROWS_SHOWN);
  const first = Math.min(stretch * rows, tried - rows);
  const shown = (values: Float64Array) => values.subarray(first, first + rows);

  function freeRun(name: string, { mean, std }: Simulation) {
    return (
      <FreeRun
        name={name}
        label={labelOf(model, name)}
        time={timeScale(model, rows)}
        firstRow={firstTried + first}
        run={{ mean: shown(mean), std: shown(std) }}
        logged={{ label: "Logged", values: shown(log.columns[name].subarray(firstTried)) }}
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
      {tried > rows && (
        <label class="hint">
          Which {formatCount(rows)} of the {formatCount(tried)} {rowsName} to show
          <input
            type="range"
            min={0}
            max={Math.ceil(tried / rows) - 1}
            value={stretch}
            onInput={(event) => setStretch(event.currentTarget.valueAsNumber)}
          />
        </label>
      )}
      <Table
        caption={`On the ${rowsName}`}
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
