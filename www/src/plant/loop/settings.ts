// The settings of the controller and of its trial. Most belong to a signal, and have its name in their key.
import type { ControllerOptions } from "lingp/slim";
import { anyText, lines, listOf, number, onOff, oneOf, optional, whole } from "../../link/parsers.ts";
import { type Setting, type Values, valuesOf } from "../../link/setting.ts";
import { rounded } from "../../format.ts";
import { DAY_SECONDS, secondsOfDay, timeOfDay } from "../log/clock.ts";
import { relayLevels } from "../log/relay.ts";
import { type PlantModel, namesOf } from "../model/plant-model.ts";
import { setting } from "../settings.ts";
import { valueAt } from "./model-plant.js";
import { replayOf } from "./replay.ts";
import { type Timetable, changesOf, timetable } from "./timetable.ts";
import { type Loop, isTracked, mapValues } from "./trial.ts";

const formula = (text: string) => text.trim() || undefined;
const names = listOf(anyText, 0, 64);

export const goal = setting("goal", "reference", oneOf(["reference", "cost"]));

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

const statedSteps = setting("steps", "", optional(whole(2, 10_000)));

/** They change what is shown of a trial, and not the trial. */
export const reportSettings = {
  plants: setting("plants", 5, whole(0, 20)),
  power: setting("power", 1, number(0)),
};

/** A replay is a week long, but no longer than this. */
const USUAL_REPLAY = { days: 7, most: 1000 };

/** Nothing without a log, or for a plant that its logged inputs would not hold. */
export function possibleReplay({ info, origin, sampleTime = 1 }: PlantModel) {
  const week = Math.round((USUAL_REPLAY.days * DAY_SECONDS) / sampleTime);
  const steps = statedSteps.value ?? Math.min(Math.max(week, 2), USUAL_REPLAY.most);
  return "log" in origin && info.stability !== "unstable" ? replayOf(origin.log, steps) : undefined;
}

export function trialSettings(model: PlantModel) {
  const possible = possibleReplay(model);
  const usual = possible && goal.value === "cost" ? "replay" : "load";
  const kind = setting("trial", usual, oneOf(["load", "replay"]));
  const replayed = kind.value === "replay" ? possible : undefined;
  const { times, log } = "log" in model.origin ? model.origin : {};
  const start = times?.at(replayed?.row ?? -1);
  return {
    replay: replayed?.replay,
    fields: {
      kind,
      steps: statedSteps,
      clock: setting("clock", start === undefined ? "00:00" : timeOfDay(start, log?.format.isUtc), secondsOfDay),
      noise: setting("noise", 1, number(0, 100)),
      loadPercent: setting("load", -10, number(-100, 100)),
      gainErrorPercent: setting("gainError", replayed ? 0 : 20, number(-90, 400)),
      hasForecast: setting("forecast", "off", onOff),
      withPid: setting("pid", "on", onOff),
    },
  };
}

const anyNumber = (key: string, name: string, min?: number) => setting(`${key}.${name}`, "", optional(number(min)));
const givenNumber = (key: string, name: string, preset: number) => setting(`${key}.${name}`, preset, number());
const limits = (name: string) => ({ min: anyNumber("min", name), max: anyNumber("max", name) });

/** What was a relay in the log stays one, unless a relay could not keep the limits that are stated. */
export function assumedLevels({ origin }: PlantModel, name: string): number[] | undefined {
  const levels = "log" in origin ? relayLevels(origin.log, name) : undefined;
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
  const changing = (key: string, name: string, preset: number) =>
    setting(`${key}.${name}`, preset, timetable(model.sampleTime));
  const limit = (key: string, name: string, preset: number | "" = "") =>
    setting(`${key}.${name}`, preset, optional(timetable(model.sampleTime)));
  const isPriced = goal.value === "cost";
  return {
    outputs: each(namesOf(info, "output"), (name) => ({
      reference: changing("reference", name, tidy(name, target(name))),
      min: limit("min", name, isPriced ? tidy(name) : ""),
      max: limit("max", name),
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
      price: changing("price", name, 1),
    })),
    disturbances: each(namesOf(info, "disturbance"), (name) => ({ value: changing("value", name, last(name)) })),
    variables: each(expert.variables.value, (name) => ({
      ...limits(name),
      initial: anyNumber("start", name),
      perStep: setting(`perStep.${name}`, "on", onOff),
    })),
    parameters: each(expert.parameters.value, (name) => ({ value: changing("value", name, 0) })),
  };
}

type Settings = Record<string, Setting<unknown>>;
type BySignal<S> = (readonly [string, S])[];

function byName<S extends Settings, T>(signals: BySignal<S>, pick: (values: Values<S>) => T): Record<string, T> {
  return Object.fromEntries(signals.map(([name, settings]) => [name, pick(valuesOf(settings)!)]));
}

/** The options and the parameters of the outputs' limits and the inputs' prices. A limit that changes is a parameter. */
function economyOf({ outputs, inputs }: ReturnType<typeof signalSettings>) {
  const parameters: [string, Timetable][] = [];
  const asParameter = (name: string, table: Timetable) => {
    parameters.push([name, table]);
    return name;
  };
  const sides = <T>(valueOf: (name: string, side: "min" | "max", limit: Timetable | undefined) => T) =>
    Object.fromEntries(
      outputs.map(([name, { min, max }]) => [
        name,
        { min: valueOf(name, "min", min.value), max: valueOf(name, "max", max.value) },
      ]),
    );
  const limits = sides((_name, _side, limit) => (typeof limit === "number" ? limit : undefined));
  const bands = sides((name, side, limit) =>
    typeof limit === "object" ? asParameter(`${name} ${side}`, limit) : undefined,
  );
  const priced = goal.value === "cost" ? inputs : [];
  return {
    limits,
    bands: Object.fromEntries(Object.entries(bands).filter(([, { min, max }]) => min ?? max)),
    prices: Object.fromEntries(priced.map(([name, { price }]) => [name, asParameter(`${name} price`, price.value)])),
    parameters: Object.fromEntries(parameters),
  };
}

/** Nothing while a setting has a problem. */
export function loopOf(model: PlantModel): Loop | undefined {
  const signals = signalSettings(model);
  const shared = valuesOf({ caution, ...expert });
  const { replay, fields } = trialSettings(model);
  const trial = valuesOf(fields);
  const ofSignals: BySignal<Settings> = Object.values(signals).flat();
  if (!shared || !trial || goal.problem || ofSignals.some(([, settings]) => !valuesOf(settings))) return undefined;
  const { limits, bands, prices, parameters } = economyOf(signals);
  const weights = byName(signals.outputs, ({ weight, limitWeight }) => ({ weight, limitWeight }));
  const options: ControllerOptions = {
    ...shared,
    inputs: byName(signals.inputs, ({ minHold, switchCost, ...input }) => ({
      ...input,
      price: undefined,
      // These two mean nothing without levels.
      ...(input.levels && { minHold, switchCost }),
    })),
    outputs: Object.fromEntries(signals.outputs.map(([name]) => [name, { ...limits[name], ...weights[name] }])),
    bands,
    prices,
    variables: byName(signals.variables, (variable) => variable),
  };
  const clock = { start: trial.clock, period: model.sampleTime ?? 1 };
  const disturbances = byName(signals.disturbances, ({ value }) => value);
  // A formula may read the reference of an output that is not tracked.
  const referred = signals.outputs.filter(([name]) => goal.value === "reference" || isTracked(options, name));
  return {
    ...trial,
    options,
    start: {
      ...byName(signals.outputs, ({ start }) => start),
      ...byName(signals.inputs, ({ initial }) => initial),
      ...mapValues(disturbances, (table) => valueAt(changesOf(table, clock, 1), 0)),
    },
    request: {
      reference: byName(referred, ({ reference }) => reference),
      disturbances,
      parameters: { ...byName(signals.parameters, ({ value }) => value), ...parameters },
    },
    clock,
    replay,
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
      else if (!["reference", "start", "price"].includes(key)) field.text = field.defaultText;
    }
    const isLost = (key: string) => !Object.hasOwn(settings, key) && JSON.stringify(given.get(key)) !== "{}";
    return [...given.keys()].filter(isLost).map((key) => path + key);
  }
  const { inputs, outputs, variables, ...shared } = options;
  goal.text = goal.defaultText;
  const unshown = adopt({ caution, ...expert }, { ...shared, variables: Object.keys(variables ?? {}) });
  const signals = signalSettings(model);
  for (const [kind, byName] of Object.entries({ inputs, outputs, variables })) {
    const fields: BySignal<Settings> = signals[kind as keyof typeof signals];
    for (const [name, settings] of fields) unshown.push(...adopt(settings, byName?.[name], `${kind}.${name}.`));
  }
  return unshown;
}
