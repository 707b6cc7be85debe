import type { Setting } from "../../link/setting.ts";
import { Group, Segments, SliderField, TextField } from "../../ui/fields.tsx";
import { rounded } from "../../format.ts";
import { Panel, Problem } from "../../ui/layout.tsx";
import type { Failure } from "../../work/messages.ts";
import type { PlantModel } from "../model/plant-model.ts";
import { plainWords } from "../plain-words.ts";
import { STEPS } from "../steps.ts";
import { labelOf } from "../units.ts";
import { ExpertFields, isAboutFormula } from "./expert-fields.tsx";
import { assumedLevels, caution, goal, signalSettings, trialSettings } from "./settings.ts";

const GOALS = [
  ["reference", "Follow a reference"],
  ["cost", "Keep a band at the least cost"],
] as const;

/** A schedule needs a line of its own. */
const isLong = ({ text }: Setting<unknown>) => /[=:]/.test(text);

export function LimitsPanel({ model, failure }: { model: PlantModel; failure: Failure | undefined }) {
  const { signals } = model.info;
  const { outputs, inputs, disturbances } = signalSettings(model);
  const isPriced = goal.value === "cost";
  const isReplay = trialSettings(model).replay !== undefined;
  const logged = (name: string, end: "min" | "max") => String(rounded(signals[name][end], signals[name].std));
  return (
    <Panel
      {...STEPS.limits}
      lead="All in your own units. Inputs stay in their logged range unless you say otherwise. The controller tunes itself, and the loop runs again as you type."
    >
      <Segments label="Goal" setting={goal} choices={GOALS} />
      <p class="hint">
        {isPriced ? "A limit or a price" : "A reference or an output’s limit"} can go by the time of day, as in{" "}
        <code>07:00=20, 22:00=17</code>, or by the time from the start, as in <code>0=40, 10min=60</code>.
      </p>
      {outputs.map(([name, { reference, min, max, start, weight }]) => (
        <Group key={name} name={labelOf(model, name)} kind="output">
          {(!isPriced || weight.text + (reference.problem ?? "") !== "") && (
            <TextField label="Reference" setting={reference} wide={isLong(reference)} />
          )}
          <TextField label="Minimum" setting={min} placeholder="None" wide={isPriced || isLong(min)} />
          <TextField label="Maximum" setting={max} placeholder="None" wide={isPriced || isLong(max)} />
          {(!isReplay || start.problem) && <TextField label="Starts at" setting={start} />}
        </Group>
      ))}
      {inputs.map(([name, { min, max, maxMove, initial, levels, minHold, switchCost, price }]) => (
        <Group key={name} name={labelOf(model, name)} kind="input">
          {(isPriced || price.problem) && <TextField label="Price" setting={price} hint="Of a kWh, say" wide />}
          <TextField label="Largest move" setting={maxMove} placeholder="None" />
          <TextField label="Minimum" setting={min} placeholder={levels.value ? "By levels" : logged(name, "min")} />
          <TextField label="Maximum" setting={max} placeholder={levels.value ? "By levels" : logged(name, "max")} />
          {(!isReplay || initial.problem) && <TextField label="Starts at" setting={initial} />}
          <TextField
            label="Levels"
            setting={levels}
            placeholder="Any value"
            hint={assumedLevels(model, name) ? "A relay, in the log" : "A relay: 0 100"}
          />
          {levels.text + minHold.text + switchCost.text !== "" && (
            <>
              <TextField label="Least hold" setting={minHold} placeholder="1" hint="In steps" />
              <TextField label="Switch cost" setting={switchCost} placeholder="0" />
            </>
          )}
        </Group>
      ))}
      {disturbances.some(([, { value }]) => !isReplay || value.problem) && (
        <Group name="Disturbances" kind="during the trial">
          {disturbances.map(([name, { value }]) => (
            <TextField key={name} label={labelOf(model, name)} setting={value} wide={isLong(value)} />
          ))}
        </Group>
      )}
      <SliderField
        label="Caution"
        setting={caution}
        hint="Lower is faster. Higher is calmer, and forgives more error in the model."
        min={1 / 8}
        max={8}
        step={1 / 4}
        inOctaves
      />
      <ExpertFields model={model} failure={failure} />
      {failure && !isAboutFormula(failure) && <Problem>{plainWords(failure.message)}</Problem>}
    </Panel>
  );
}
