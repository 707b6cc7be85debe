import { ON_OFF, SelectField, TextField } from "../../ui/fields.tsx";
import { type PlantModel, namesOf } from "../model/plant-model.ts";
import { goal, possibleReplay, reportSettings, trialSettings } from "./settings.ts";
import { hasDaily } from "./timetable.ts";
import type { Loop } from "./trial.ts";

const KINDS = [
  ["load", "Go on from the log’s end"],
  ["replay", "Replay the log and its weather"],
] as const;

const FORECASTS = [
  ["off", "None"],
  ["on", "Perfect"],
] as const;

interface Props {
  model: PlantModel;
  loop: Loop | undefined;
  automaticSteps: number | undefined;
}

/** A field that does not apply is left out, unless it has a problem to show. */
export function TrialFields({ model, loop, automaticSteps }: Props) {
  const { replay, fields } = trialSettings(model);
  const { kind, noise, loadPercent, clock, hasForecast, withPid } = fields;
  const isPriced = goal.value === "cost";
  return (
    <div class="fields tight">
      {(possibleReplay(model) || kind.problem) && <SelectField label="Trial" setting={kind} choices={KINDS} wide />}
      {(!replay || noise.problem) && <TextField label="Noise" setting={noise} hint="1 is the log’s" />}
      {(!replay || loadPercent.problem) && <TextField label="Load (%)" setting={loadPercent} hint="Of input range" />}
      <TextField label="Gain error (%)" setting={fields.gainErrorPercent} hint="Of the plant" />
      <TextField label="Steps to try" setting={fields.steps} placeholder={String(automaticSteps ?? "Automatic")} />
      {(!loop || hasDaily(loop.request)) && <TextField label="Time of day" setting={clock} hint="At the start" />}
      {(namesOf(model.info, "disturbance").length > 0 || hasForecast.problem) && (
        <SelectField label="Forecast" setting={hasForecast} choices={FORECASTS} hint="Of weather" />
      )}
      {(!isPriced || withPid.problem) && <SelectField label="PID beside it" setting={withPid} choices={ON_OFF} />}
      {isPriced && <TextField label="Power (kW)" setting={reportSettings.power} hint="At input 1" />}
      <TextField label="Other plants" setting={reportSettings.plants} hint="That fit the log" />
    </div>
  );
}
