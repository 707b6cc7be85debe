import { useMemo } from "preact/hooks";
import type { Setting } from "../../link/setting.ts";
import { Panel, Problem, type Remedy, Warnings } from "../../ui/layout.tsx";
import { type MarkedLog, columnsOf } from "../log/marks.ts";
import { plainWords } from "../plain-words.ts";
import { fitSettings, nameOf, roleOf } from "../settings.ts";
import { STEPS } from "../steps.ts";
import { Description } from "./description.tsx";
import { Faults } from "./faults.tsx";
import { FitControls } from "./fit-controls.tsx";
import { Fits } from "./fits.tsx";
import type { Fitted, PlantModel } from "./plant-model.ts";
import { recipeOf } from "./recipe.ts";
import { Responses } from "./responses.tsx";
import { SecondLog } from "./second-log.tsx";
import { fitting } from "./state.ts";
import { StepResponses } from "./step-responses.tsx";
import { TestSignal } from "./test-signal.tsx";
import { Unseen } from "./unseen.tsx";
import { Verdict } from "./verdict.tsx";

function remedyOf(warning: string, read: MarkedLog): Remedy | undefined {
  const refitWith = (label: string, setting: Setting<unknown>, text: string) => ({
    label,
    apply() {
      setting.text = text;
      const recipe = recipeOf(read);
      if (recipe) void fitting.run({ source: read.log, recipe });
    },
  });
  const [, timing] = /set inputTiming to "(\w+)"/.exec(warning) ?? [];
  if (timing) return refitWith("Fit again that way", fitSettings.inputTiming, timing);
  if (warning.includes("keepFaults")) return refitWith("Keep them, and fit again", fitSettings.keepFaults, "on");
  const inputs = columnsOf(read, "input");
  const dispensable = [...(inputs.length > 1 ? inputs : []), ...columnsOf(read, "disturbance")];
  const idle = dispensable.find((column) => warning.includes(`"${nameOf(column).value}" has no effect`));
  if (idle === undefined) return undefined;
  return refitWith(`Fit again without ${nameOf(idle).value}`, roleOf(idle, read.roles.get(idle)), "unused");
}

function Evidence({ model, log, recipe, heldOut: { first, check } }: Fitted & { model: PlantModel }) {
  return (
    <>
      <Faults model={model} log={log} />
      <h3>A test on rows that it has not seen</h3>
      <p class="lead">
        Your model is fitted to the whole log. For this test, another was fitted in the same way without the last{" "}
        {recipe.heldOutPercent}%. It runs freely over that part, seeing only the inputs and disturbances.
      </p>
      {"message" in check ? (
        <Problem>The model is fitted, but this test could not be made. {plainWords(check.message)}</Problem>
      ) : (
        <Unseen model={model} log={log} first={first} check={check} rowsName="held-out rows" />
      )}
    </>
  );
}

function Report({ model, read }: { model: PlantModel; read: MarkedLog | undefined }) {
  const { origin, info } = model;
  const fitted = "log" in origin ? origin : undefined;
  // Every keystroke in the view renders this, and a long log is slow to draw.
  const evidence = useMemo(() => fitted && <Evidence model={model} {...fitted} />, [model]);
  const isReason = (warning: string) => info.verdict.reasons.some(({ message }) => warning.includes(message));
  return (
    <>
      <Verdict model={model} />
      <Warnings
        warnings={[...("notes" in origin ? origin.notes : []), ...info.warnings.filter((each) => !isReason(each))]}
        remedyOf={(warning) => fitted && read && remedyOf(warning, read)}
        worded={plainWords}
      />
      <TestSignal model={model} />
      <Responses model={model} />
      <Fits model={model} />
      <Description model={model} />
      {evidence}
      <SecondLog model={model} />
      <StepResponses model={model} />
    </>
  );
}

export function ModelPanel({ read, model }: { read: MarkedLog | undefined; model: PlantModel | undefined }) {
  return (
    <Panel {...STEPS.fit} lead={read && "A model predicts what the outputs will do, given the inputs."}>
      {read && <FitControls read={read} inUse={model && "log" in model.origin ? model.origin.recipe : undefined} />}
      {model && <Report model={model} read={read} />}
    </Panel>
  );
}
