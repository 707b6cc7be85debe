import * as example from "../../../../examples/plants/room.mjs";
import type { LivePlant } from "../plant.ts";

/** An open window, in °C. */
const KICK = -2.5;
/** The example's lower comfort limit by day. Dragging it shifts the whole schedule. */
const DAYTIME = example.conditions(12).coldest;

export function room(): LivePlant {
  return {
    summary: "A heat pump and a battery keep a room comfortable at the lowest bill, under a tariff and a peak charge.",
    time: { label: "h", spacing: 1 },
    log: example.trainingLog,
    fit: example.fitOptions,
    controller: example.controllerOptions,
    simulate() {
      const plant = example.createPlant(2);
      return {
        request({ comfort, peakPrice }) {
          const { parameters = {}, ...request } = example.request(plant);
          const shifted = (name: string) => (parameters[name] as number[]).map((limit) => limit + comfort - DAYTIME);
          return {
            ...request,
            parameters: { ...parameters, peakPrice, coldest: shifted("coldest"), warmest: shifted("warmest") },
          };
        },
        apply: (result) => plant.apply(example.actions(result)),
        kick: () => (plant.state.temp = Math.max(plant.state.temp + KICK, 13)),
      };
    },
    dials: [
      {
        key: "maxHeat",
        label: "Heat pump limit (kW)",
        initial: example.MAX_HEAT,
        min: 2,
        max: example.MAX_HEAT,
        step: 0.1,
      },
      { key: "capacity", label: "Battery size (kWh)", initial: 8, min: 0, max: 10, step: 0.5 },
      { key: "peakPrice", label: "Peak charge (€/kW)", initial: example.PEAK_PRICE, min: 0, max: 3, step: 0.1 },
      { key: "moveWeight", label: "Move weight", initial: 0.001, min: 0.001, max: 0.2, step: 0.001 },
    ],
    options: ({ maxHeat, capacity, moveWeight }) => ({
      inputs: { heat: { max: maxHeat, moveWeight } },
      variables: { stored: { max: capacity } },
    }),
    outputs: [
      {
        name: "temp",
        title: "Room",
        axis: "Temperature (°C)",
        domain: [13, 27],
        target: { key: "comfort", label: "Lowest daytime temperature", initial: DAYTIME, min: 17, max: 23, step: 0.25 },
        guides: { label: "Comfort band", from: "parameters", names: ["coldest", "warmest"] },
        limits: () => [],
      },
    ],
    actions: [
      {
        title: "Heat pump and battery",
        axis: "kW, or kWh stored",
        domain: [0, 10],
        series: [
          { names: ["heat"], label: "Heat pump (kW)", colour: "purple" },
          { names: ["stored"], label: "Stored (kWh)", colour: "blue" },
        ],
        limits: ({ maxHeat, capacity }) => [maxHeat, capacity],
      },
      {
        title: "Tariff",
        axis: "Price (€/kWh)",
        domain: [0, 0.5],
        series: [{ names: ["price"], label: "Price", colour: "ink" }],
        limits: () => [],
      },
    ],
  };
}
