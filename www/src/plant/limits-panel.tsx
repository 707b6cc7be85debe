import type { ComponentChildren } from "preact";
import { SelectField, TextField } from "../ui/fields.tsx";
import { rounded } from "../ui/format.ts";
import { UNCERTAINTIES } from "../ui/labels.ts";
import { Panel, Problem } from "../ui/layout.tsx";
import type { Failure } from "../work/messages.ts";
import type { Fit } from "./fit-report.tsx";
import { FormulaField, isAbout } from "./formula-field.tsx";
import { general, signalSettings } from "./loop-settings.ts";
import { STEPS } from "./steps.ts";
import { labelOf } from "./units.ts";

const PER_STEP = [
  ["on", "One a step"],
  ["off", "One for the horizon"],
] as const;

function Group({
  name,
  kind,
  roomy,
  children,
}: {
  name: string;
  kind?: string;
  roomy?: boolean;
  children: ComponentChildren;
}) {
  return (
    <fieldset>
      <legend>
        {name} <span class="hint">{kind}</span>
      </legend>
      <div class={roomy ? "fields" : "fields tight"}>{children}</div>
    </fieldset>
  );
}

/** As a formula must spell it. */
const inFormula = (name: string) => (/^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : `\`${name}\``);

export function LimitsPanel({ fit, failure }: { fit: Fit; failure: Failure | undefined }) {
  const { source: log, options, info } = fit;
  const { outputs, inputs, disturbances, variables, parameters } = signalSettings(fit);
  const { constraints, cost, terminalConstraints, terminalCost } = general;
  const [input, output] = [options.inputs[0], options.outputs[0]].map(inFormula);
  const logged = (name: string, end: "min" | "max") => String(rounded(info.signals[name][end], info.signals[name].std));
  const shownInField = [constraints, cost, terminalConstraints, terminalCost].some((setting) =>
    isAbout(failure, setting),
  );
  return (
    <Panel
      {...STEPS.limits}
      lead="All in your own units. Inputs stay in their logged range unless you say otherwise. The loop runs again as you type."
    >
      {outputs.map(([name, { reference, min, max, weight, start }]) => (
        <Group key={name} name={labelOf(log, name)} kind="output">
          <TextField label="Reference" setting={reference} />
          <TextField label="Minimum" setting={min} placeholder="None" />
          <TextField label="Maximum" setting={max} placeholder="None" />
          <TextField label="Tracking weight" setting={weight} placeholder="Automatic" />
          <TextField label="Starts at" setting={start} />
        </Group>
      ))}
      {inputs.map(([name, { min, max, maxMove, moveWeight, initial }]) => (
        <Group key={name} name={labelOf(log, name)} kind="input">
          <TextField label="Largest move" setting={maxMove} placeholder="None" />
          <TextField label="Minimum" setting={min} placeholder={logged(name, "min")} />
          <TextField label="Maximum" setting={max} placeholder={logged(name, "max")} />
          <TextField label="Move weight" setting={moveWeight} placeholder="Automatic" />
          <TextField label="Starts at" setting={initial} />
        </Group>
      ))}
      {disturbances.length > 0 && (
        <Group name="Disturbances" kind="held at these values">
          {disturbances.map(([name, { value }]) => (
            <TextField key={name} label={labelOf(log, name)} setting={value} />
          ))}
        </Group>
      )}
      <Group name="Controller" roomy>
        <TextField label="Horizon (steps)" setting={general.horizon} placeholder="Automatic" />
        <TextField label="Margin to limits (σ)" setting={general.sigmas} placeholder="2" />
        <TextField label="Steps to try" setting={general.steps} />
        <SelectField label="Uncertainty" setting={general.uncertainty} choices={UNCERTAINTIES} />
        <TextField label="Extra variables" setting={general.variables} placeholder="Names" />
        <TextField label="Parameters" setting={general.parameters} placeholder="Names" />
      </Group>
      {variables.map(([name, { min, max, initial, perStep }]) => (
        <Group key={name} name={name} kind="variable" roomy>
          <SelectField label="Values" setting={perStep} choices={PER_STEP} />
          <TextField label="Minimum" setting={min} placeholder="None" />
          <TextField label="Maximum" setting={max} placeholder="None" />
          <TextField label="Starts at" setting={initial} placeholder="0" />
        </Group>
      ))}
      {parameters.length > 0 && (
        <Group name="Parameters" kind="held at these values">
          {parameters.map(([name, { value }]) => (
            <TextField key={name} label={name} setting={value} />
          ))}
        </Group>
      )}
      <div class="side-by-side">
        <FormulaField
          label="Constraints"
          setting={constraints}
          failure={failure}
          hint={`One a line, such as ${output} + 2 * std(${output}) <= ${logged(options.outputs[0], "max")}`}
        />
        <FormulaField
          label="Extra cost"
          setting={cost}
          failure={failure}
          hint={`Convex, such as 0.01 * abs(${input} - ${input}[-1])`}
        />
        <FormulaField
          label="Terminal constraints"
          setting={terminalConstraints}
          failure={failure}
          hint="They hold at the horizon’s last step."
        />
        <FormulaField
          label="Terminal cost"
          setting={terminalCost}
          failure={failure}
          hint="Added at the horizon’s last step."
        />
      </div>
      {failure && !shownInField && <Problem>{failure.message}</Problem>}
    </Panel>
  );
}
