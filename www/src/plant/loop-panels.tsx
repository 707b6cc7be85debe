// The steps that follow a fit.
import { useMemo } from "preact/hooks";
import { Panel } from "../ui/layout.tsx";
import { TaskBar } from "../ui/task-bar.tsx";
import type { JobInput } from "../work/messages.ts";
import { runJob } from "../work/pool.ts";
import { Task, sameInput, useFollowing } from "../work/task.ts";
import { DownloadsPanel } from "./downloads-panel.tsx";
import type { Fit } from "./fit-report.tsx";
import { LimitsPanel } from "./limits-panel.tsx";
import { LoopReport } from "./loop-report.tsx";
import { loopOf } from "./loop-settings.ts";
import { STEPS } from "./steps.ts";

const looping = new Task((job: JobInput<"runLoop">, context) => runJob("runLoop", job, context));

export function LoopPanels({ fit }: { fit: Fit }) {
  const loop = loopOf(fit);
  const job = loop && { saved: fit.saved, loop };
  useFollowing(looping, job);

  const result = looping.result.value;
  const trial = result?.input.saved === fit.saved ? { loop: result.input.loop, rows: result.output } : undefined;
  const current = sameInput(result?.input, job);
  const stuck = !job || ["failed", "cancelled"].includes(looping.phase.value);
  const report = useMemo(() => trial && <LoopReport fit={fit} {...trial} />, [trial?.rows]);
  return (
    <>
      <div class="tuning">
        <LimitsPanel fit={fit} failure={looping.failure.value} />
        <Panel {...STEPS.loop}>
          <p class="notice remark">
            <strong>Simulated against the fitted model, not your plant.</strong> It tests your settings, and cannot show
            where the model is wrong.
          </p>
          <TaskBar task={looping} input={job} action="Run the loop" doing="Running the loop" quiet />
          {stuck && !current && (
            <p class="notice warning">
              The loop has not run with the present settings.{" "}
              {trial && "The charts and the code are from the last run that worked."}
            </p>
          )}
          {report}
        </Panel>
      </div>
      <DownloadsPanel fit={fit} trial={trial} />
    </>
  );
}
