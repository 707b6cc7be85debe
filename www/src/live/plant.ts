// What live mode needs to know of a plant.
import type {
  Columns,
  Controller,
  ControllerOptions,
  FitOptions,
  OptionChanges,
  StepRequest,
  StepResult,
} from "lingp/slim";
import type { Colour } from "../charts/layers.ts";

/** The value of every dial, by its key. */
export type Dials = Record<string, number>;

/** A number that the user sets. Its key is part of the link. */
export interface Dial {
  key: string;
  label: string;
  initial: number;
  min: number;
  max: number;
  step: number;
}

export interface Simulation {
  /** With the measurements, and the references and forecasts for the horizon. */
  request(dials: Dials): StepRequest;
  apply(result: StepResult, dials: Dials): void;
  kick(): void;
}

export interface OutputChart {
  name: string;
  title: string;
  axis: string;
  domain: [number, number];
  /** Dragged on the chart. */
  target: Dial;
  /** The request's series that the target moves, as `reference` or `parameters` holds them. */
  guides: { label: string; from: "reference" | "parameters"; names: string[] };
  limits(dials: Dials): number[];
}

/** Shows inputs, variables and parameters. */
export interface ActionChart {
  title: string;
  axis: string;
  domain: [number, number];
  /** Each is the sum of the signals that it names. */
  series: { names: string[]; label: string; colour: Colour }[];
  limits(dials: Dials): number[];
}

export interface LivePlant {
  summary: string;
  /** The time axis's label, and the length of a step on it. */
  time: { label: string; spacing: number };
  /** Between steps. By default, slow enough to follow the plan. */
  frameMs?: number;
  /** Without one, the controller starts by probing the plant. */
  log?(): Columns | Columns[];
  fit?: FitOptions;
  controller: ControllerOptions;
  /** How many a chart shows. By default, two horizons. */
  pastSteps?: number;
  simulate(controller: Controller): Simulation;
  /** Limits, weights, and what can be changed about the plant. */
  dials: Dial[];
  options(dials: Dials): OptionChanges;
  outputs: OutputChart[];
  actions: ActionChart[];
}
