import { Group, SliderField, TextField } from "../../ui/fields.tsx";
import { rounded } from "../../format.ts";
import { Panel, Problem } from "../../ui/layout.tsx";
import type { Failure } from "../../work/messages.ts";
import type { PlantModel } from "../model/plant-model.ts";
import { plainWords } from "../plain-words.ts";
import { STEPS } from "../steps.ts";
import { labelOf } from "../units.ts";
import { ExpertFields, isAboutFormula } from "./expert-fields.tsx";
import { assumedLevels, caution, signalSettings } from "./settings.ts";

export function LimitsPanel({ model, failure }: { model: PlantModel; failure: Failure | undefined }) {
  const { signals } = model.info;
  const { outputs, inputs, disturbances } = signalSettings(model);
  const logged = (name: string, end: "min" | "max") => String(rounded(signals[name][end], signals[name].std));
  return (
    <Panel
      {...STEPS.limits}
      lead="All in your own units. Inputs stay in their logged range unless you say otherwise. The controller tunes itself, and the loop runs again as you type."
    >
      {outputs.map(([name, { reference, min, max, start }]) => (
        <Group key={name} name={labelOf(model, name)} kind="output">
          <TextField label="Reference" setting={reference} />
          <TextField label="Minimum" setting={min} placeholder="None" />
          <TextField label="Maximum" setting={max} placeholder="None" />
          <TextField label="Starts at" setting={start} />
        </Group>
      ))}
      {inputs.map(([name, { min, max, maxMove, initial, levels, minHold, switchCost }]) => (
        <Group key={name} name={labelOf(model, name)} kind="input">
          <TextField label="Largest move" setting={maxMove} placeholder="None" />
          <TextField label="Minimum" setting={min} placeholder={levels.value ? "By levels" : logged(name, "min")} />
          <TextField label="Maximum" setting={max} placeholder={levels.value ? "By levels" : logged(name, "max")} />
          <TextField label="Starts at" setting={initial} />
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
      {disturbances.length > 0 && (
        <Group name="Disturbances" kind="held at these values">
          {disturbances.map(([name, { value }]) => (
            <TextField key={name} label={labelOf(model, name)} setting={value} />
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
