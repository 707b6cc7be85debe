import type { StepResponse } from "lingp/slim";
import { useMemo } from "preact/hooks";
import { Response } from "../../charts/model-charts.tsx";
import { anyText, number, optional } from "../../link/parsers.ts";
import { valuesOf } from "../../link/setting.ts";
import { SelectField, TextField } from "../../ui/fields.tsx";
import { rounded } from "../../format.ts";
import { TaskFailure } from "../../ui/task-bar.tsx";
import type { JobInput } from "../../work/messages.ts";
import { runJob } from "../../work/pool.ts";
import { Task, useFollowing } from "../../work/task.ts";
import { setting } from "../settings.ts";
import { labelOf, timeScale } from "../units.ts";
import { type PlantModel, namesOf } from "./plant-model.ts";

const responding = new Task((job: JobInput<"respondToStep">, context) => runJob("respondToStep", job, context));

/** Of the input's range. A stable plant's step stands out of its noise, and another's does not run off at once. */
const DEFAULT_SIZES = { stable: 0.25, integrating: 0.15, unstable: 0.02 };

function ResponseCharts({ model, response: { input, outputs } }: { model: PlantModel; response: StepResponse }) {
  return (
    <div class="side-by-side">
      {Object.entries(outputs).map(([name, run]) => (
        <Response
          title={`${name} after a step in ${input}`}
          label={labelOf(model, name)}
          time={timeScale(model, run.mean.length)}
          run={run}
        />
      ))}
    </div>
  );
}

export function StepResponses({ model }: { model: PlantModel }) {
  const { info, saved } = model;
  const drives = [...namesOf(info, "input"), ...namesOf(info, "disturbance")];
  const chosen = setting("stepIn", drives[0], anyText);
  // An earlier model's signal may still be in the link.
  const input = drives.includes(chosen.value) ? chosen.value : drives[0];
  const { min, max, std } = info.signals[input];
  const step = {
    from: setting(`stepFrom.${input}`, "", optional(number())),
    size: setting(`stepSize.${input}`, rounded(DEFAULT_SIZES[info.stability] * (max - min), std), number()),
  };
  const values = valuesOf(step);
  const at = values?.from === undefined ? {} : { [input]: values.from };
  useFollowing(responding, values && { saved, options: { input, size: values.size, at } });

  const result = responding.result.value;
  const response = result?.input.saved === saved ? result.output : undefined;
  const charts = useMemo(() => response && <ResponseCharts model={model} response={response} />, [response]);
  const rest = response?.input === input ? String(rounded(response.at[input], std)) : "";
  return (
    <>
      <h3>Step responses</h3>
      <div class="fields">
        <SelectField label="Step in" setting={chosen} choices={drives.map((name) => [name, labelOf(model, name)])} />
        <TextField label="From rest at" setting={step.from} placeholder={rest} />
        <TextField label="Size of the step" setting={step.size} />
      </div>
      <TaskFailure task={responding} />
      {charts}
    </>
  );
}
