// The settings of the controller and of its trial. Most belong to a signal, and have its name in their key.
import type { ControllerOptions } from "lingp/slim";
import { anyText, lines, listOf, number, onOff, oneOf, optional, whole } from "../../link/parsers.ts";
import { type Setting, type Values, valuesOf } from "../../link/setting.ts";
import { rounded } from "../../format.ts";
import { relayLevels } from "../log/relay.ts";
import { type PlantModel, namesOf } from "../model/plant-model.ts";
import { setting } from "../settings.ts";
import type { Loop } from "./trial.ts";

const formula = (text: string) => text.trim() || undefined;
const names = listOf(anyText, 0, 64);

export const caution = setting("caution", 1, number(0.02, 100));

/** Each is the controller's option of that name. */
export const expert = {
  horizon: setting("horizon", "", optional(whole(1, 1000))),
  sigmas: setting("sigmas", "", optional(number(0))),
  uncertainty: setting("uncertainty", "", optional(oneOf(["zeroVariance", "propagated"]))),
  constraints: setting("constraints", "", lines),
  terminalConstraints: setting("terminalConstraints", "", lines),
  cost: setting("cost", "", formula),
  terminalCost: setting("terminalCost", "", formula),
  variables: setting("variables", "", names),
  parameters: setting("parameters", "", names),
};

export const trialSettings = {
  steps: setting("steps", "", optional(whole(2, 10_000))),
  noise: setting("noise", 1, number(0, 100)),
  loadPercent: setting("load", -10, number(-100, 100)),
  gainErrorPercent: setting("gainError", 20, number(-90, 400)),
  withPid: setting("pid", "on", onOff),
};

const anyNumber = (key: string, name: string, min?: number) => setting(`${key}.${name}`, "", optional(number(min)));
const givenNumber = (key: string, name: string, preset: number) => setting(`${key}.${name}`, preset, number());
const limits = (name: string) => ({ min: anyNumber("min", name), max: anyNumber("max", name) });

/** What was a relay in the log stays one, unless a relay could not keep the limits that are stated. */
export function assumedLevels({ origin }: PlantModel, name: string): number[] | undefined {
  const levels = "log" in origin ? relayLevels(origin.log.columns[name]) : undefined;
  if (!levels) return undefined;
  const [low, high] = levels;
  const stated = (key: string, otherwise: number) => anyNumber(key, name).value ?? otherwise;
  const fits = stated("min", low) <= low && stated("max", high) >= high && stated("maxMove", Infinity) >= high - low;
  return fits ? levels : undefined;
}

/** By kind, pairs of a name and its settings. The trial starts where the log ends, or without one at the means. */
export function signalSettings(model: PlantModel) {
  const { info, origin } = model;
  const tidy = (name: string, value = info.signals[name].mean) => rounded(value, info.signals[name].std);
  const last = (name: string) =>
    tidy(name, "log" in origin ? origin.log.columns[name].findLast(Number.isFinite) : undefined);
  const each = <S>(list: string[], settingsFor: (name: string) => S) =>
    list.map((name) => [name, settingsFor(name)] as const);
  /** A model opened without its log starts a standard deviation from the reference, so that there is a step to see. */
  const target = (name: string) => info.signals[name].mean + ("log" in origin ? 0 : info.signals[name].std);
  return {
    outputs: each(namesOf(info, "output"), (name) => ({
      reference: givenNumber("reference", name, tidy(name, target(name))),
      ...limits(name),
      weight: anyNumber("weight", name, 0),
      limitWeight: anyNumber("limitWeight", name, 0),
      start: givenNumber("start", name, last(name)),
    })),
    inputs: each(namesOf(info, "input"), (name) => ({
      ...limits(name),
      maxMove: anyNumber("maxMove", name, 0),
      levels: setting(`levels.${name}`, assumedLevels(model, name)?.join(" ") ?? "", optional(listOf(number(), 2, 16))),
      minHold: setting(`minHold.${name}`, "", optional(whole(1, 1000))),
      switchCost: anyNumber("switchCost", name, 0),
      moveWeight: anyNumber("moveWeight", name, 0),
      target: anyNumber("target", name),
      targetWeight: anyNumber("targetWeight", name, 0),
      initial: givenNumber("start", name, last(name)),
    })),
    disturbances: each(namesOf(info, "disturbance"), (name) => ({ value: givenNumber("value", name, last(name)) })),
    variables: each(expert.variables.value, (name) => ({
      ...limits(name),
      initial: anyNumber("start", name),
      perStep: setting(`perStep.${name}`, "on", onOff),
    })),
    parameters: each(expert.parameters.value, (name) => ({ value: givenNumber("value", name, 0) })),
  };
}

type Settings = Record<string, Setting<unknown>>;
type BySignal<S> = (readonly [string, S])[];

function byName<S extends Settings, T>(signals: BySignal<S>, pick: (values: Values<S>) => T): Record<string, T> {
  return Object.fromEntries(signals.map(([name, settings]) => [name, pick(valuesOf(settings)!)]));
}

/** Nothing while a setting has a problem. */
export function loopOf(model: PlantModel): Loop | undefined {
  const signals = signalSettings(model);
  const shared = valuesOf({ caution, ...expert });
  const trial = valuesOf(trialSettings);
  const ofSignals: BySignal<Settings> = Object.values(signals).flat();
  if (!shared || !trial || ofSignals.some(([, settings]) => !valuesOf(settings))) return undefined;
  const disturbances = byName(signals.disturbances, ({ value }) => value);
  return {
    options: {
      ...shared,
      // These two mean nothing without levels.
      inputs: byName(signals.inputs, (input) =>
        input.levels ? input : { ...input, minHold: undefined, switchCost: undefined },
      ),
      outputs: byName(signals.outputs, ({ min, max, weight, limitWeight }) => ({ min, max, weight, limitWeight })),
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
    ...trial,
  };
}

/** As a field holds it. */
function textOf(value: unknown, key: string): string {
  if (typeof value === "boolean") return value ? "on" : "off";
  if (Array.isArray(value)) return value.join(/constraints/i.test(key) ? "\n" : " ");
  // No limit. A field takes finite numbers only.
  return typeof value === "number" ? String(Math.min(Math.max(value, -1e20), 1e20)) : String(value);
}

/** Puts a saved controller's options into the fields, and returns those that have none. */
export function adoptOptions(model: PlantModel, options: ControllerOptions): string[] {
  function adopt(settings: Settings, values: object = {}, path = ""): string[] {
    const given = new Map(Object.entries(values));
    for (const [key, field] of Object.entries(settings)) {
      if (given.has(key)) field.text = textOf(given.get(key), key);
      else if (key !== "reference" && key !== "start") field.text = field.defaultText;
    }
    const isLost = (key: string) => !Object.hasOwn(settings, key) && JSON.stringify(given.get(key)) !== "{}";
    return [...given.keys()].filter(isLost).map((key) => path + key);
  }
  const { inputs, outputs, variables, ...shared } = options;
  const unshown = adopt({ caution, ...expert }, { ...shared, variables: Object.keys(variables ?? {}) });
  const signals = signalSettings(model);
  for (const [kind, byName] of Object.entries({ inputs, outputs, variables })) {
    const fields: BySignal<Settings> = signals[kind as keyof typeof signals];
    for (const [name, settings] of fields) unshown.push(...adopt(settings, byName?.[name], `${kind}.${name}.`));
  }
  return unshown;
}
