import type { Band, Numbers, ReportData } from "../../../pkg-template/src/cli/report-data.ts";
import { Chart } from "../charts/chart.tsx";
import { counting } from "../charts/layers.ts";
import { ErrorAhead, FreeRun, Response } from "../charts/model-charts.tsx";
import { formatCount, formatNumber } from "../format.ts";
import { type Units, labelOf, timeScale } from "../plant/units.ts";
import { Panel, Row, Table, Warnings } from "../ui/layout.tsx";

const numbers = (values: Numbers) => Float64Array.from(values, (value) => value ?? NaN);
const runOf = ({ mean, std }: Band) => ({ mean: numbers(mean), std: numbers(std) });

interface Part {
  data: ReportData;
  units: Units;
}

function Verdict({ data: { headline, isGood, reasons, tables, warnings } }: Part) {
  return (
    <Panel title={headline}>
      {isGood ? reasons.map((reason) => <p>{reason}</p>) : <Warnings warnings={reasons} />}
      {tables.map(({ caption, head, rows, note }) => (
        <div>
          <Table caption={caption} head={head}>
            {rows.map((cells) => (
              <Row cells={cells} />
            ))}
          </Table>
          {note && <p class="hint">{note}</p>}
        </div>
      ))}
      <Warnings warnings={warnings} />
    </Panel>
  );
}

function Predictions({ data: { outputs, logged, isFittedLog }, units }: Part) {
  const lead =
    "In a free run, the model is given only the inputs and the disturbances." +
    (isFittedLog ? " It was fitted to these rows, so its errors on another log will be larger." : "");
  return (
    <Panel title="The model beside the log" lead={lead}>
      <div class="side-by-side">
        {outputs.map(({ name, range, sensorStd, freeRun, rmseBySteps }) => {
          const output = { name, label: labelOf(units, name) };
          const values = numbers(logged.find((signal) => signal.name === name)!.values);
          const time = timeScale(units, values.length);
          return [
            freeRun && (
              <FreeRun
                {...output}
                time={time}
                run={runOf(freeRun)}
                logged={{ label: "Logged", values }}
                range={range}
              />
            ),
            rmseBySteps && <ErrorAhead {...output} errors={numbers(rmseBySteps)} sensorStd={sensorStd} />,
          ];
        })}
      </div>
    </Panel>
  );
}

function StepResponses({ data: { steps }, units }: Part) {
  return (
    <Panel title="Step responses" lead="What the model expects when one signal steps, from rest.">
      <div class="side-by-side">
        {steps.map(({ input, size, outputs }) =>
          outputs.map(([name, band]) => (
            <Response
              title={`${name} after a step of ${formatNumber(size)} in ${input}`}
              label={labelOf(units, name)}
              time={timeScale(units, band.mean.length)}
              run={runOf(band)}
            />
          )),
        )}
      </div>
    </Panel>
  );
}

function Signals({ data: { logged, rows }, units }: Part) {
  const shown = logged[0].values.length;
  const { label, spacing } = timeScale(units, shown);
  const part =
    shown < rows ? `The plots show the first ${formatCount(shown)} of its ${formatCount(rows)} rows.` : undefined;
  return (
    <Panel title="The log" lead={part}>
      <div class="side-by-side">
        {logged.map(({ name, values }) => (
          <Chart
            title={name}
            x={{ label }}
            y={{ label: labelOf(units, name) }}
            height={190}
            layers={[{ kind: "line", colour: "grey", x: counting(shown, 0, spacing), y: numbers(values) }]}
          />
        ))}
      </div>
    </Panel>
  );
}

export function Report({ data }: { data: ReportData }) {
  const units = { units: new Map(data.logged.map(({ name, unit }) => [name, unit])), sampleTime: data.sampleTime };
  return (
    <main>
      <h1 style={{ overflowWrap: "anywhere" }}>{data.title}</h1>
      {[Verdict, Predictions, StepResponses, Signals].map((Section) => (
        <Section data={data} units={units} />
      ))}
    </main>
  );
}
