import {
  controllerOptions,
  createPlant,
  fitOptions,
  request,
  SAMPLE_SECONDS,
  trainingLog,
} from "../../../../examples/plants/heaters.mjs";
import type { LivePlant, OutputChart } from "../plant.ts";

/** A cold draught on the first heater, in °C. */
const KICK = -10;

function temperatureChart(heater: 1 | 2, initial: number): OutputChart {
  const name = `temp${heater}`;
  return {
    name,
    title: `Heater ${heater}`,
    axis: "Temperature (°C)",
    domain: [15, 75],
    target: { key: `reference${heater}`, label: `Reference of heater ${heater}`, initial, min: 20, max: 72, step: 0.5 },
    guides: { label: "Reference", from: "reference", names: [name] },
    limits: ({ max }) => [max],
  };
}

export function heaters(): LivePlant {
  return {
    summary: "Two heaters warm each other, and share one fuse.",
    time: { label: "min", spacing: SAMPLE_SECONDS / 60 },
    log: trainingLog,
    fit: fitOptions,
    controller: controllerOptions,
    simulate() {
      const plant = createPlant(2);
      return {
        request: ({ reference1, reference2, fuse }) =>
          request(plant.measure(), { temp1: reference1, temp2: reference2 }, fuse),
        apply: ({ inputs }) => plant.apply(inputs),
        kick: () => (plant.state.temp1 = Math.max(plant.state.temp1 + KICK, 15)),
      };
    },
    dials: [
      { key: "fuse", label: "Fuse (W)", initial: 110, min: 30, max: 200, step: 5 },
      { key: "max", label: "Highest temperature (°C)", initial: 70, min: 35, max: 70, step: 1 },
      { key: "maxMove", label: "Largest move (W)", initial: 25, min: 5, max: 100, step: 5 },
      { key: "weight", label: "Weight of heater 1, against 2", initial: 1, min: 0.1, max: 10, step: 0.1 },
      { key: "moveWeight", label: "Move weight", initial: 0.02, min: 0.01, max: 1, step: 0.01 },
    ],
    options: ({ max, maxMove, weight, moveWeight }) => ({
      inputs: { power1: { maxMove, moveWeight }, power2: { maxMove, moveWeight } },
      outputs: { temp1: { max, weight }, temp2: { max, weight: 1 } },
    }),
    outputs: [temperatureChart(1, 50), temperatureChart(2, 45)],
    actions: [
      {
        title: "Power",
        axis: "Power (W)",
        domain: [0, 200],
        series: [
          { names: ["power1"], label: "Heater 1", colour: "purple" },
          { names: ["power2"], label: "Heater 2", colour: "blue" },
          { names: ["power1", "power2"], label: "Both", colour: "ink" },
        ],
        limits: ({ fuse }) => [fuse],
      },
    ],
  };
}
