import { useMemo } from "preact/hooks";
import { type Setting, valuesOf } from "../../link/setting.ts";
import { SelectField, TextField } from "../../ui/fields.tsx";
import { Fold } from "../../ui/fold.tsx";
import { Panel, type Remedy, Warnings } from "../../ui/layout.tsx";
import { TaskBar } from "../../ui/task-bar.tsx";
import { sameInput } from "../../work/task.ts";
import type { MarkedLog } from "../log/signals-panel.tsx";
import { type Role, fitSettings, roleOf } from "../settings.ts";
import { STEPS } from "../steps.ts";
import { Description, KERNEL_NAMES } from "./description.tsx";
import { Faults } from "./faults.tsx";
import { HeldOut } from "./held-out.tsx";
import type { FitJob } from "./jobs.ts";
import type { PlantModel } from "./plant-model.ts";
import { fitting } from "./state.ts";
import { StepResponses } from "./step-responses.tsx";

const TIMINGS = [
  ["next", "The next row"],
  ["same", "Its own row"],
] as const;

const STRUCTURES = [
  ["auto", "Automatic"],
  ["linear", "Linear"],
  ["narx", "On past values"],
  ["stateSpace", "With hidden states"],
] as const;

const FAULTS = [
  ["off", "Leave out"],
  ["on", "Keep"],
] as const;

function signalsOf({ log, roles }: MarkedLog) {
  const marked = (role: Role) => log.names.filter((name) => roleOf(name, roles.get(name)).value === role);
  return { inputs: marked("input"), outputs: marked("output"), disturbances: marked("disturbance") };
}

const areEnough = ({ inputs, outputs }: FitJob["options"]) => inputs.length > 0 && outputs.length > 0;

/** Nothing while a signal is missing, or a setting has a problem. */
function jobOf(read: MarkedLog): FitJob | undefined {
  const signals = signalsOf(read);
  const values = valuesOf(fitSettings);
  if (!values || !areEnough(signals)) return undefined;
  const { heldOutPercent, ...options } = values;
  return { source: read.log, options: { ...signals, ...options }, heldOutPercent };
}

function remedyOf(warning: string, read: MarkedLog): Remedy | undefined {
  const refitWith = (label: string, setting: Setting<unknown>, text: string) => ({
    label,
    apply() {
      setting.text = text;
      const job = jobOf(read);
      if (job) void fitting.run(job);
    },
  });
  const [, timing] = /set inputTiming to "(\w+)"/.exec(warning) ?? [];
  if (timing) return refitWith("Fit again that way", fitSettings.inputTiming, timing);
  if (warning.includes("keepFaults")) return refitWith("Keep them, and fit again", fitSettings.keepFaults, "on");
  const { inputs, disturbances } = signalsOf(read);
  const dispensable = inputs.length > 1 ? [...inputs, ...disturbances] : disturbances;
  const idle = dispensable.find((name) => warning.includes(`"${name}" has no effect`));
  if (idle === undefined) return undefined;
  return refitWith(`Fit again without ${idle}`, roleOf(idle, read.roles.get(idle)), "unused");
}

function FitControls({ read, isInUse }: { read: MarkedLog; isInUse: boolean }) {
  const job = jobOf(read);
  const outdated = isInUse && !sameInput(fitting.result.value?.input, job) && !fitting.running.value;
  return (
    <>
      {!areEnough(signalsOf(read)) && <p class="notice remark">Mark at least one input and one output.</p>}
      <TaskBar task={fitting} input={job} action="Fit the model" doing="Fitting" />
      <Fold summary="Fit it differently" settings={Object.values(fitSettings)}>
        <div class="fields">
          <SelectField label="Structure" setting={fitSettings.structure} choices={STRUCTURES} />
          <TextField label="Lags" setting={fitSettings.lags} placeholder="Automatic" hint="Past values a signal" />
          <SelectField
            label="Kernel"
            setting={fitSettings.kernel}
            choices={[["auto", "Automatic"], ...Object.entries(KERNEL_NAMES)]}
          />
          <SelectField label="Inputs show in" setting={fitSettings.inputTiming} choices={TIMINGS} />
          <SelectField label="Faulty readings" setting={fitSettings.keepFaults} choices={FAULTS} />
          <TextField label="Held out (%)" setting={fitSettings.heldOutPercent} />
        </div>
      </Fold>
      {outdated && (
        <p class="notice warning">
          The log or the settings have changed. All below is from the earlier fit, until you fit again.
        </p>
      )}
    </>
  );
}

function Report({ model, read }: { model: PlantModel; read: MarkedLog | undefined }) {
  const { origin, info } = model;
  const fitted = "log" in origin ? origin : undefined;
  // Every keystroke in the view renders this, and a long log is slow to draw.
  const evidence = useMemo(
    () =>
      fitted && (
        <>
          <Faults model={model} log={fitted.log} />
          <HeldOut model={model} {...fitted} />
        </>
      ),
    [model],
  );
  return (
    <>
      <Description model={model} />
      <Warnings
        warnings={[...("notes" in origin ? origin.notes : []), ...info.warnings]}
        remedyOf={(warning) => fitted && read && remedyOf(warning, read)}
      />
      {evidence}
      <StepResponses model={model} />
    </>
  );
}

export function ModelPanel({ read, model }: { read: MarkedLog | undefined; model: PlantModel | undefined }) {
  const lead =
    "The end of the log is held out. The model then runs freely over it, seeing only the inputs and disturbances.";
  return (
    <Panel {...STEPS.fit} lead={read && lead}>
      {read && <FitControls read={read} isInUse={model !== undefined && "log" in model.origin} />}
      {model && <Report model={model} read={read} />}
    </Panel>
  );
}
