// An exothermic stirred tank at its unstable steady state, from Henson and Seborg, Nonlinear Process Control (1997).
// Time is in minutes, temperatures are in K, and the concentration, which nobody measures, is in mol/l.
import { randomLcg, randomNormal } from "d3-random";
import { excitation } from "lingp/slim";
import type { LivePlant } from "../plant.ts";
import { integrate } from "./integrate.ts";

const SAMPLE_MINUTES = 0.05;
const COOLANT = { min: 260, max: 340, initial: 300 };
const NOISE_STD = 0.15;
const KICK = 3;
const LOG_ROWS = 600;

function createReactor(seed: number) {
  const noise = randomNormal.source(randomLcg(seed))(0, NOISE_STD);
  let state = [0.5, 350];
  return {
    measure: () => state[1] + noise(),
    warm: (by: number) => (state[1] += by),
    apply(coolant: number, feed = 350) {
      const slopeAt = ([concentration, temp]: number[]) => {
        const reaction = 7.2e10 * Math.exp(-8750 / temp) * concentration;
        return [1 - concentration - reaction, feed - temp + (5e4 * reaction + 500 * (coolant - temp)) / 239];
      };
      // So many, because a reaction that has ignited is stiff.
      state = integrate(slopeAt, state, SAMPLE_MINUTES, 200);
    },
  };
}

/** It cannot be left alone, so a PI loop follows wandering setpoints, with a dither on the coolant. */
function logUnderFeedback() {
  const { setpoint, dither } = excitation({
    rows: LOG_ROWS,
    seed: 1,
    inputs: {
      setpoint: { min: 338, max: 360, initial: 350, maxMove: 1, hold: 25 },
      dither: { min: -6, max: 6, hold: 3 },
    },
  });
  const reactor = createReactor(1);
  const log = { temp: [] as number[], coolant: [] as number[] };
  let integral = COOLANT.initial;
  for (let row = 0; row < LOG_ROWS; row++) {
    const temp = reactor.measure();
    const error = setpoint[row] - temp;
    integral += 0.5 * error;
    const coolant = Math.min(Math.max(integral + 5 * error + dither[row], COOLANT.min), COOLANT.max);
    log.temp.push(temp);
    log.coolant.push(coolant);
    reactor.apply(coolant);
  }
  return log;
}

export function reactor(): LivePlant {
  return {
    summary: "A reactor that would run away or die out by itself, learned from a log taken under a PI loop.",
    time: { label: "min", spacing: SAMPLE_MINUTES },
    log: logUnderFeedback,
    fit: { inputs: ["coolant"], outputs: ["temp"], lags: 2, kernel: "squaredExponential", mean: "linear" },
    controller: { inputs: { coolant: COOLANT } },
    pastSteps: 60,
    simulate() {
      const plant = createReactor(2);
      let feed: number;
      return {
        request(dials) {
          feed = dials.feed;
          return { measured: { temp: plant.measure() }, reference: { temp: dials.reference } };
        },
        apply: ({ inputs }) => plant.apply(inputs.coolant, feed),
        kick: () => plant.warm(KICK),
      };
    },
    dials: [
      { key: "max", label: "Highest temperature (K)", initial: 360, min: 348, max: 362, step: 1 },
      { key: "feed", label: "Feed temperature (K), unmeasured", initial: 350, min: 344, max: 356, step: 1 },
      { key: "caution", label: "Caution", initial: 1, min: 0.5, max: 4, step: 0.25 },
    ],
    options: ({ max, caution }) => ({ outputs: { temp: { max } }, caution }),
    outputs: [
      {
        name: "temp",
        title: "Reactor",
        axis: "Temperature (K)",
        domain: [335, 365],
        target: { key: "reference", label: "Reference", initial: 354, min: 341, max: 358, step: 0.5 },
        guides: { label: "Reference", from: "reference", names: ["temp"] },
        limits: ({ max }) => [max],
      },
    ],
    actions: [
      {
        title: "Coolant",
        axis: "Temperature (K)",
        domain: [COOLANT.min, COOLANT.max],
        series: [{ names: ["coolant"], label: "Applied, then planned", colour: "purple" }],
        limits: () => [COOLANT.min, COOLANT.max],
      },
    ],
  };
}
