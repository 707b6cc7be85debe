// The steps that follow a model.
import { useLayoutEffect, useMemo } from "preact/hooks";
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
import { loopOf, reportSettings } from "./settings.ts";
import { TrialFields } from "./trial-fields.tsx";
import type { Trial } from "./trial.ts";

const looping = new Task((job: JobInput<"runLoop">, context) => runJob("runLoop", job, context));

const drawing = new Task((job: JobInput<"runDraws">, context) => runJob("runDraws", job, context));

/** The same trial on other plants. It is a job of its own, so that the main trial is shown without waiting. */
function useDraws({ saved }: PlantModel, trial: Trial | undefined) {
  const plants = reportSettings.plants.value;
  useLayoutEffect(() => {
    drawing.result.value = undefined;
    if (!trial || plants === 0) return;
    const { conditions, controller, rows } = trial;
    void drawing.run({ saved, conditions, controller, steps: rows.length, plants });
    return () => drawing.cancel();
  }, [trial?.rows, plants]);
  const result = drawing.result.value;
  return result?.input.conditions === trial?.conditions ? result?.output : undefined;
}

export function LoopPanels({ model }: { model: PlantModel }) {
  const loop = loopOf(model);
  const job = loop && { saved: model.saved, loop };
  useFollowing(looping, job);

  const result = looping.result.value;
  const trial = result?.input.saved === model.saved ? { loop: result.input.loop, ...result.output } : undefined;
  const current = sameInput(result?.input, job);
  const stuck = !job || ["failed", "cancelled"].includes(looping.phase.value);
  const draws = useDraws(model, trial);
  const power = reportSettings.power.value;
  const report = useMemo(
    () => trial && <LoopReport model={model} trial={trial} draws={draws ?? []} power={power} />,
    [trial?.rows, draws, power],
  );
  return (
    <>
      <div class="tuning">
        <LimitsPanel model={model} failure={looping.failure.value} />
        <Panel {...STEPS.loop}>
          <p class="notice remark">
            <strong>Simulated against the fitted model, not your plant.</strong> It shows what your settings do. Where
            the model is unsure, the runs on other plants that fit your log spread out.
          </p>
          <Reminder model={model} />
          <TrialFields model={model} loop={loop} automaticSteps={trial?.loop.steps ? undefined : trial?.rows.length} />
          <TaskBar task={looping} input={job} action="Run the loop" doing="Running the loop" quiet />
          {stuck && !current && (
            <p class="notice warning">
              The loop has not run with the present settings.{" "}
              {trial && "The charts and the downloads are from the last run that worked."}
            </p>
          )}
          {report}
          <p class="hint" role="status">
            {drawing.running.value && "Trying the other plants…"}
            {drawing.failure.value && `The other plants could not be tried. ${drawing.failure.value.message}`}
          </p>
        </Panel>
      </div>
      <DownloadsPanel model={model} trial={trial} />
    </>
  );
}
