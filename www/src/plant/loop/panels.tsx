// The steps that follow a model.
import { useMemo } from "preact/hooks";
import { ON_OFF, SelectField, TextField } from "../../ui/fields.tsx";
import { Panel } from "../../ui/layout.tsx";
import { TaskBar } from "../../ui/task-bar.tsx";
import type { JobInput } from "../../work/messages.ts";
import { runJob } from "../../work/pool.ts";
import { Task, sameInput, useFollowing } from "../../work/task.ts";
import { DownloadsPanel } from "../downloads/panel.tsx";
import type { PlantModel } from "../model/plant-model.ts";
import { Reminder } from "../model/verdict.tsx";
import { STEPS } from "../steps.ts";
import { LimitsPanel } from "./limits-panel.tsx";
import { LoopReport } from "./report.tsx";
import { loopOf, trialSettings } from "./settings.ts";

const looping = new Task((job: JobInput<"runLoop">, context) => runJob("runLoop", job, context));

function TrialFields({ automaticSteps }: { automaticSteps: number | undefined }) {
  return (
    <div class="fields tight">
      <TextField label="Noise" setting={trialSettings.noise} hint="1 is the log’s" />
      <TextField label="Load (%)" setting={trialSettings.loadPercent} hint="Of input range" />
      <TextField label="Gain error (%)" setting={trialSettings.gainErrorPercent} hint="Of the plant" />
      <TextField
        label="Steps to try"
        setting={trialSettings.steps}
        placeholder={String(automaticSteps ?? "Automatic")}
      />
      <SelectField label="PID beside it" setting={trialSettings.withPid} choices={ON_OFF} />
    </div>
  );
}

export function LoopPanels({ model }: { model: PlantModel }) {
  const loop = loopOf(model);
  const job = loop && { saved: model.saved, loop };
  useFollowing(looping, job);

  const result = looping.result.value;
  const trial = result?.input.saved === model.saved ? { loop: result.input.loop, ...result.output } : undefined;
  const current = sameInput(result?.input, job);
  const stuck = !job || ["failed", "cancelled"].includes(looping.phase.value);
  const report = useMemo(() => trial && <LoopReport model={model} trial={trial} />, [trial?.rows]);
  return (
    <>
      <div class="tuning">
        <LimitsPanel model={model} failure={looping.failure.value} />
        <Panel {...STEPS.loop}>
          <p class="notice remark">
            <strong>Simulated against the fitted model, not your plant.</strong> It tests your settings against noise, a
            load and a wrong gain, and cannot show where else the model is wrong.
          </p>
          <Reminder model={model} />
          <TrialFields automaticSteps={trial?.loop.steps ? undefined : trial?.rows.length} />
          <TaskBar task={looping} input={job} action="Run the loop" doing="Running the loop" quiet />
          {stuck && !current && (
            <p class="notice warning">
              The loop has not run with the present settings.{" "}
              {trial && "The charts and the downloads are from the last run that worked."}
            </p>
          )}
          {report}
        </Panel>
      </div>
      <DownloadsPanel model={model} trial={trial} />
    </>
  );
}
