// From the page's settings to a fit.
import { valuesOf } from "../../link/setting.ts";
import { type MarkedLog, isNameTaken, signalNames, usedColumns } from "../log/marks.ts";
import { cuts, fitSettings, nameOf, signOf } from "../settings.ts";
import type { Recipe } from "./plant-model.ts";

export const hasEnoughSignals = (read: MarkedLog) =>
  signalNames(read, "input").length > 0 && signalNames(read, "output").length > 0;

/** Each input or disturbance, with the setting of its sign on each output. */
export const signSettings = (read: MarkedLog) =>
  signalNames(read, "input", "disturbance").map((input) => ({
    input,
    signs: signalNames(read, "output").map((output) => ({ output, sign: signOf(input, output) })),
  }));

function statedSigns(read: MarkedLog): Recipe["options"]["signs"] {
  const stated = signSettings(read).flatMap(({ input, signs }) => {
    const known = signs.flatMap(({ output, sign }) => (sign.value ? [[output, sign.value === "raises" ? 1 : -1]] : []));
    return known.length > 0 ? [[input, Object.fromEntries(known)]] : [];
  });
  return stated.length > 0 ? Object.fromEntries(stated) : undefined;
}

/** Nothing while a signal is missing, or a setting has a problem. */
export function recipeOf(read: MarkedLog): Recipe | undefined {
  const values = valuesOf(fitSettings);
  const columns = usedColumns(read);
  const isAmiss = cuts.problem || columns.some((column) => isNameTaken(read, column));
  if (!values || !hasEnoughSignals(read) || isAmiss) return undefined;
  const { heldOutPercent, ...options } = values;
  return {
    identity: read.identity,
    edits: { columns: columns.map((column) => [column, nameOf(column).value]), cuts: cuts.value },
    options: {
      inputs: signalNames(read, "input"),
      outputs: signalNames(read, "output"),
      disturbances: signalNames(read, "disturbance"),
      signs: statedSigns(read),
      ...options,
    },
    heldOutPercent,
  };
}
