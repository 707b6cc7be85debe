// Inputs to apply while the next log is recorded.
import { max } from "d3-array";
import { rounded } from "../../format.ts";
import { number, whole } from "../../link/parsers.ts";
import { valuesOf } from "../../link/setting.ts";
import { download } from "../../ui/download.ts";
import { TextField } from "../../ui/fields.tsx";
import { Fold } from "../../ui/fold.tsx";
import { Problem } from "../../ui/layout.tsx";
import type { JobInput } from "../../work/messages.ts";
import { runJob } from "../../work/pool.ts";
import { Task } from "../../work/task.ts";
import { type Column, timeColumn, toCsv } from "../downloads/csv.ts";
import { relayLevels } from "../log/relay.ts";
import { plainWords } from "../plain-words.ts";
import { setting } from "../settings.ts";
import { formatSpan, labelOf } from "../units.ts";
import { type PlantModel, namesOf } from "./plant-model.ts";

/** The signal's length, in its holds. */
const HOLDS = 20;
const LONGEST_HOLD = 10_000;

const making = new Task(async (job: { options: JobInput<"makeTestSignal">; sampleTime?: number }, context) => {
  const signal = await runJob("makeTestSignal", job.options, context);
  const columns = Object.entries(signal).map(([name, values]): Column => {
    const { min = 0, max = 0, levels } = job.options.inputs[name];
    const tidy = (value: number) => Math.min(Math.max(rounded(value, max - min), min), max);
    return [name, Array.from(values, levels ? Number : tidy)];
  });
  download("test-signal.csv", "text/csv", toCsv([timeColumn(job.options.rows, job.sampleTime), ...columns]));
});

/** About the plant's slowest answer. A poor model's can be anything, so the signal is no longer than the log. */
function usualHold({ info: { responses, sampleTime = 1, rows, signals } }: PlantModel): number {
  const ofInputs = responses.filter(({ input }) => signals[input].role === "input");
  const slowest = max(
    ofInputs,
    ({ timeConstant, deadTime }) => timeConstant && timeConstant.value + (deadTime?.value ?? 0),
  );
  return Math.round(Math.max(Math.min((slowest ?? Infinity) / sampleTime, rows / HOLDS, LONGEST_HOLD), 3));
}

export function TestSignal({ model }: { model: PlantModel }) {
  const { info, origin, sampleTime } = model;
  const hold = setting("testHold", usualHold(model), whole(1, LONGEST_HOLD));
  const inputs = namesOf(info, "input").map((name) => {
    const logged = info.signals[name];
    const end = (key: string, value: number) => setting(`${key}.${name}`, rounded(value, logged.std), number());
    const isRelay = "log" in origin && relayLevels(origin.log, name) !== undefined;
    return { name, isRelay, ends: { min: end("testMin", logged.min), max: end("testMax", logged.max) } };
  });
  const settings = [hold, ...inputs.flatMap(({ ends }) => Object.values(ends))];
  const rows = HOLDS * hold.value;
  function make() {
    const each = inputs.map(({ name, isRelay, ends }) => {
      const limits = valuesOf(ends)!;
      return [name, { ...(isRelay ? { levels: Object.values(limits) } : limits), hold: hold.value }];
    });
    void making.run({ options: { rows, seed: 1, inputs: Object.fromEntries(each) }, sampleTime });
  }
  const failure = making.failure.value;
  return (
    <Fold summary="A test signal for a better log" settings={settings} needed={info.verdict.grade !== "good"}>
      <div class="stack">
        <p class="lead">
          Switch off the plant’s own controller, apply these inputs row by row, and log as before. Make the range as
          wide as is safe, and stay with the plant. It takes {formatSpan(model, rows)}.
        </p>
        <div class="fields broad">
          {inputs.map(({ name, ends }) => [
            <TextField label={`Lowest ${labelOf(model, name)}`} setting={ends.min} />,
            <TextField label={`Highest ${labelOf(model, name)}`} setting={ends.max} />,
          ])}
          <TextField label="Rows at each level" setting={hold} hint="About as long as the plant takes to answer" />
        </div>
        <div class="actions">
          <button type="button" disabled={settings.some(({ problem }) => problem)} onClick={make}>
            Download a test signal
          </button>
        </div>
        {failure && <Problem>{plainWords(failure.message)}</Problem>}
      </div>
    </Fold>
  );
}
