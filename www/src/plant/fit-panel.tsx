import { valuesOf } from "../link/setting.ts";
import { SelectField, TextField } from "../ui/fields.tsx";
import { Panel } from "../ui/layout.tsx";
import { TaskBar } from "../ui/task-bar.tsx";
import { runJob } from "../work/pool.ts";
import { Task, sameInput } from "../work/task.ts";
import { FitReport, KERNEL_NAMES } from "./fit-report.tsx";
import type { FitJob } from "./jobs.ts";
import { type Role, fitSettings, roleOf } from "./settings.ts";
import type { MarkedLog } from "./signals-panel.tsx";
import { STEPS } from "./steps.ts";

export const fitting = new Task((job: FitJob, context) => runJob("fitLog", job, context));

const TIMINGS = [
  ["next", "The next row"],
  ["same", "Its own row"],
] as const;

export function FitPanel({ log, roles }: MarkedLog) {
  const marked = (role: Role) => log.names.filter((name) => roleOf(name, roles.get(name)).value === role);
  const signals = { inputs: marked("input"), outputs: marked("output"), disturbances: marked("disturbance") };
  const enough = signals.inputs.length > 0 && signals.outputs.length > 0;
  const values = valuesOf(fitSettings);
  let job: FitJob | undefined;
  if (enough && values) {
    const { heldOutPercent, ...options } = values;
    job = { source: log, options: { ...signals, ...options }, heldOutPercent };
  }
  const fit = fitting.result.value;
  return (
    <Panel
      {...STEPS.fit}
      lead="The end of the log is held out. The model then runs freely over it, seeing only the inputs and disturbances."
    >
      <div class="fields roomy">
        <TextField label="Lags" setting={fitSettings.lags} placeholder="Automatic" hint="Past values of each signal" />
        <SelectField
          label="Kernel"
          setting={fitSettings.kernel}
          choices={[["auto", "Automatic"], ...Object.entries(KERNEL_NAMES)]}
        />
        <SelectField label="Inputs show in" setting={fitSettings.inputTiming} choices={TIMINGS} />
        <TextField label="Held out (%)" setting={fitSettings.heldOutPercent} />
      </div>
      {!enough && <p class="notice remark">Mark at least one input and one output.</p>}
      <TaskBar task={fitting} input={job} action="Fit the model" doing="Fitting" />
      {fit && !sameInput(fit.input, job) && !fitting.running.value && (
        <p class="notice warning">
          The log or the settings have changed. All below is from the earlier fit, until you fit again.
        </p>
      )}
      {fit && <FitReport job={fit.input} outcome={fit.output} />}
    </Panel>
  );
}
