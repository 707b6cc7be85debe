// The settings of the controller and of its trial. Most belong to a signal, and have its name in their key.
import { anyText, listOf, number, onOff, oneOf, optional, whole } from "../link/parsers.ts";
import { type Setting, type Values, valuesOf } from "../link/setting.ts";
import { rounded } from "../ui/format.ts";
import type { Fit } from "./fit-report.tsx";
import type { Loop } from "./jobs.ts";
import { setting } from "./settings.ts";

const lines = (text: string) =>
  text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);
const formula = (text: string) => text.trim() || undefined;
const names = listOf(anyText, 0, 64);

export const general = {
  horizon: setting("horizon", "", optional(whole(1, 1000))),
  sigmas: setting("sigmas", "", optional(number(0))),
  uncertainty: setting("uncertainty", "zeroVariance", oneOf(["zeroVariance", "propagated"])),
  constraints: setting("constraints", "", lines),
  terminalConstraints: setting("terminalConstraints", "", lines),
  cost: setting("cost", "", formula),
  terminalCost: setting("terminalCost", "", formula),
  variables: setting("variables", "", names),
  parameters: setting("parameters", "", names),
  steps: setting("steps", 60, whole(2, 10_000)),
};

const anyNumber = (key: string, name: string, min?: number) => setting(`${key}.${name}`, "", optional(number(min)));
const givenNumber = (key: string, name: string, preset: number) => setting(`${key}.${name}`, preset, number());
const limits = (name: string) => ({ min: anyNumber("min", name), max: anyNumber("max", name) });

/** By kind, pairs of a name and its settings. The trial starts where the log ends. */
export function signalSettings({ source: log, options, info }: Fit) {
  const tidy = (name: string, value = info.signals[name].mean) => rounded(value, info.signals[name].std);
  const last = (name: string) => tidy(name, log.columns[name].findLast(Number.isFinite));
  const each = <S>(list: string[], settingsFor: (name: string) => S) =>
    list.map((name) => [name, settingsFor(name)] as const);
  return {
    outputs: each(options.outputs, (name) => ({
      reference: givenNumber("reference", name, tidy(name)),
      ...limits(name),
      weight: anyNumber("weight", name, 0),
      start: givenNumber("start", name, last(name)),
    })),
    inputs: each(options.inputs, (name) => ({
      ...limits(name),
      maxMove: anyNumber("maxMove", name, 0),
      moveWeight: anyNumber("moveWeight", name, 0),
      initial: givenNumber("start", name, last(name)),
    })),
    disturbances: each(options.disturbances, (name) => ({ value: givenNumber("value", name, last(name)) })),
    variables: each(general.variables.value, (name) => ({
      ...limits(name),
      initial: anyNumber("start", name),
      perStep: setting(`perStep.${name}`, "on", onOff),
    })),
    parameters: each(general.parameters.value, (name) => ({ value: givenNumber("value", name, 0) })),
  };
}

type Settings = Record<string, Setting<unknown>>;

function byName<S extends Settings, T>(
  signals: (readonly [string, S])[],
  pick: (values: Values<S>) => T,
): Record<string, T> {
  return Object.fromEntries(signals.map(([name, settings]) => [name, pick(valuesOf(settings)!)]));
}

/** Nothing while a setting has a problem. */
export function loopOf(fit: Fit): Loop | undefined {
  const signals = signalSettings(fit);
  const values = valuesOf(general);
  if (
    !values ||
    Object.values(signals)
      .flat()
      .some(([, settings]) => !valuesOf<Settings>(settings))
  )
    return undefined;
  const { steps, ...shared } = values;
  const disturbances = byName(signals.disturbances, ({ value }) => value);
  return {
    options: {
      ...shared,
      inputs: byName(signals.inputs, (input) => input),
      outputs: byName(signals.outputs, ({ min, max, weight }) => ({ min, max, weight })),
      variables: byName(signals.variables, (variable) => variable),
    },
    start: {
      ...byName(signals.outputs, ({ start }) => start),
      ...byName(signals.inputs, ({ initial }) => initial),
      ...disturbances,
    },
    request: {
      reference: byName(signals.outputs, ({ reference }) => reference),
      disturbances,
      parameters: byName(signals.parameters, ({ value }) => value),
    },
    steps,
  };
}
