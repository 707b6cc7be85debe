import { SelectField, TextField } from "../../ui/fields.tsx";
import { Fold } from "../../ui/fold.tsx";
import { TaskBar } from "../../ui/task-bar.tsx";
import type { MarkedLog } from "../log/marks.ts";
import { plainWords } from "../plain-words.ts";
import { fitSettings } from "../settings.ts";
import { KERNEL_NAMES } from "./description.tsx";
import { type Recipe, isSameRecipe } from "./plant-model.ts";
import { hasEnoughSignals, recipeOf, signSettings } from "./recipe.ts";
import { fitting } from "./state.ts";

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

const SIGNS = [
  ["", "Not known"],
  ["raises", "Raises it"],
  ["lowers", "Lowers it"],
] as const;

const STABILITIES = [
  ["", "Not known"],
  ["stable", "Comes to rest"],
  ["integrating", "Keeps drifting"],
  ["unstable", "Runs away"],
] as const;

function Knowledge({ read }: { read: MarkedLog }) {
  const pairs = signSettings(read).flatMap(({ input, signs }) => signs.map((pair) => ({ input, ...pair })));
  return (
    <Fold summary="Say what you know" settings={[fitSettings.stability, ...pairs.map(({ sign }) => sign)]}>
      <div class="fields broad">
        {pairs.map(({ input, output, sign }) => (
          <SelectField key={sign.key} label={`More ${input} on ${output}`} setting={sign} choices={SIGNS} />
        ))}
        <SelectField label="With its inputs held, the plant" setting={fitSettings.stability} choices={STABILITIES} />
      </div>
    </Fold>
  );
}

/** `inUse` is the recipe of the model that is shown, if that was fitted here. */
export function FitControls({ read, inUse }: { read: MarkedLog; inUse: Recipe | undefined }) {
  const recipe = recipeOf(read);
  const others = Object.values(fitSettings).filter((setting) => setting !== fitSettings.stability);
  const outdated = inUse && !isSameRecipe(inUse, recipe) && !fitting.running.value;
  return (
    <>
      {!hasEnoughSignals(read) && <p class="notice remark">Mark at least one input and one output.</p>}
      <TaskBar
        task={fitting}
        input={recipe && { source: read.log, recipe }}
        action="Fit the model"
        doing="Fitting"
        worded={plainWords}
      />
      <Knowledge read={read} />
      <Fold summary="Fit it differently" settings={others}>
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
