import { Group, SelectField, TextField } from "../../ui/fields.tsx";
import { Fold } from "../../ui/fold.tsx";
import { rounded } from "../../format.ts";
import { UNCERTAINTIES } from "../../ui/labels.ts";
import type { Failure } from "../../work/messages.ts";
import type { PlantModel } from "../model/plant-model.ts";
import { labelOf } from "../units.ts";
import { FormulaField, isAbout } from "./formula-field.tsx";
import { expert, signalSettings } from "./settings.ts";

const PER_STEP = [
  ["on", "One a step"],
  ["off", "One for the horizon"],
] as const;

/** As a formula must spell it. */
const inFormula = (name: string) => (/^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : `\`${name}\``);

const { constraints, cost, terminalConstraints, terminalCost } = expert;

/** Such a failure is shown in its formula's field. */
export const isAboutFormula = (failure: Failure) =>
  [constraints, cost, terminalConstraints, terminalCost].some((setting) => isAbout(failure, setting));

export function ExpertFields({ model, failure }: { model: PlantModel; failure: Failure | undefined }) {
  const { outputs, inputs, variables, parameters } = signalSettings(model);
  const input = inFormula(inputs[0][0]);
  const output = inFormula(outputs[0][0]);
  const logged = model.info.signals[outputs[0][0]];
  const folded = [
    ...Object.values(expert),
    ...outputs.flatMap(([, { weight, limitWeight }]) => [weight, limitWeight]),
    ...inputs.flatMap(([, { moveWeight, target, targetWeight }]) => [moveWeight, target, targetWeight]),
  ];
  return (
    <Fold summary="Weights, horizon and formulas" settings={folded}>
      <div class="stack">
        {outputs.map(([name, { weight, limitWeight }]) => (
          <Group key={name} name={labelOf(model, name)} kind="weights" roomy>
            <TextField label="Tracking weight" setting={weight} placeholder="Automatic" />
            <TextField label="Limit weight" setting={limitWeight} placeholder="Hard limits" />
          </Group>
        ))}
        {inputs.map(([name, { moveWeight, target, targetWeight }]) => (
          <Group key={name} name={labelOf(model, name)} kind="weights" roomy>
            <TextField label="Move weight" setting={moveWeight} placeholder="Automatic" />
            <TextField label="Target" setting={target} placeholder="None" />
            <TextField label="Target weight" setting={targetWeight} placeholder="Automatic" />
          </Group>
        ))}
        <Group name="Controller" roomy>
          <TextField label="Horizon (steps)" setting={expert.horizon} placeholder="Automatic" />
          <TextField label="Margin to limits (σ)" setting={expert.sigmas} placeholder="2" />
          <SelectField
            label="Uncertainty"
            setting={expert.uncertainty}
            choices={[["", "Automatic"], ...UNCERTAINTIES]}
          />
          <TextField label="Extra variables" setting={expert.variables} placeholder="Names" />
          <TextField label="Parameters" setting={expert.parameters} placeholder="Names" />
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
          <Group name="Parameters" kind="during the trial">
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
            hint={`One a line, such as ${output} + 2 * std(${output}) <= ${rounded(logged.max, logged.std)}`}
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
      </div>
    </Fold>
  );
}
