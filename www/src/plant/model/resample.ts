import { reading } from "../log/state.ts";
import { cuts, readSettings } from "../settings.ts";
import { recipeOf } from "./recipe.ts";
import { fitting } from "./state.ts";

/** Reads the log in use again with another sample time, and fits that. */
export async function refitEvery(seconds: number): Promise<void> {
  const before = reading.result.value;
  if (!before) return;
  const rowsPerRow = (before.output.log.sampleTime ?? seconds) / seconds;
  cuts.text = cuts.value
    .map(([first, last]) => `${Math.floor(first * rowsPerRow)}-${Math.ceil(last * rowsPerRow)}`)
    .join(" ");
  readSettings.sampleTime.text = String(seconds);
  await reading.run({ ...before.input, options: { ...before.input.options, sampleTime: seconds } });
  const read = reading.result.value?.output;
  const recipe = read && read !== before.output ? recipeOf(read) : undefined;
  if (read && recipe) await fitting.run({ source: read.log, recipe });
}
