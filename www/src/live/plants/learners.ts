// Two controllers that learn one heater while they run it.
import { SAMPLE_SECONDS, createHeater, stepTest } from "../../../../examples/plants/heater.mjs";
import type { Dial, LivePlant } from "../plant.ts";

/** A window is opened for so many steps, and the room falls to so many °C. */
const KICK = { steps: 8, room: -10 };
const LONGEST_DELAY = 12;
/** Feedback at one reference shows nothing of a plant, so the changing one's steps by so many °C every so many steps. */
const SWING = { size: 8, steps: 50 };

const LIMIT: Dial = { key: "max", label: "Highest temperature (°C)", initial: 70, min: 50, max: 75, step: 1 };
const CHANGES: Dial[] = [
  { key: "strength", label: "Strength of the heater (%)", initial: 100, min: 60, max: 300, step: 10 },
  { key: "delay", label: "Delay (s)", initial: 0, min: 0, max: LONGEST_DELAY * SAMPLE_SECONDS, step: SAMPLE_SECONDS },
];

function heater(swing: number, dials: Dial[]) {
  return {
    time: { label: "min", spacing: SAMPLE_SECONDS / 60 },
    frameMs: 60,
    pastSteps: 200,
    simulate() {
      const plant = createHeater(2);
      const sent = Array<number>(LONGEST_DELAY + 1).fill(20);
      let [step, kicked] = [0, -Infinity];
      return {
        request: ({ reference }) => ({
          measured: { temp: plant.measure() },
          reference: { temp: reference - swing * (Math.floor(step / SWING.steps) % 2) },
        }),
        apply({ inputs }, { strength = 100, delay = 0 }) {
          sent.pop();
          sent.unshift(inputs.heater);
          const power = (strength / 100) * sent[Math.round(delay / SAMPLE_SECONDS)];
          plant.apply(power, step++ < kicked + KICK.steps ? KICK.room : undefined);
        },
        kick: () => (kicked = step),
      };
    },
    dials,
    options: ({ max }) => ({ outputs: { temp: { max } } }),
    outputs: [
      {
        name: "temp",
        title: "Temperature",
        axis: "Temperature (°C)",
        domain: [20, 80],
        target: { key: "reference", label: "Reference", initial: 48, min: 35, max: 70, step: 0.5 },
        guides: { label: "Reference", from: "reference", names: ["temp"] },
        limits: ({ max }) => [max],
      },
    ],
    actions: [
      {
        title: "Heater",
        axis: "Heater (%)",
        domain: [0, 100],
        series: [{ names: ["heater"], label: "Heater", colour: "purple" }],
        limits: () => [],
      },
    ],
  } satisfies Partial<LivePlant>;
}

const SIGNALS = { inputs: { heater: { min: 0, max: 100, initial: 20 } }, outputs: { temp: { max: LIMIT.initial } } };

export const unknown = (): LivePlant => ({
  ...heater(0, [LIMIT]),
  summary:
    "This controller has no log. It probes the heater with growing pulses, and takes over once it trusts its model.",
  controller: { ...SIGNALS, sampleTime: SAMPLE_SECONDS } as LivePlant["controller"],
});

export const changing = (): LivePlant => ({
  ...heater(SWING.size, [...CHANGES, LIMIT]),
  summary:
    "Make this heater stronger or give it a delay, and the controller learns it anew. It learns from the steps of the reference.",
  log: stepTest,
  fit: { inputs: ["heater"], outputs: ["temp"], sampleTime: SAMPLE_SECONDS },
  controller: { ...SIGNALS, learning: true },
});
