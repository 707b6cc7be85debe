// A pendulum whose motor has half the torque that would lift it, as in Åström and Furuta, Automatica 36(2), 2000.
// The angle is in degrees from hanging down.
import { range } from "d3-array";
import { randomLcg, randomNormal, randomUniform } from "d3-random";
import { excitation } from "lingp/slim";
import type { LivePlant } from "../plant.ts";
import { integrate } from "./integrate.ts";

const SAMPLE_SECONDS = 0.1;
export const MAX_TORQUE = 5;
const DEGREES = 180 / Math.PI;
/** In degrees a second. */
const KICK = 100;
const RUNS = { count: 60, rows: 10 };
/** The log covers these angles. Beyond them, the angle is counted from a turn nearer. */
const ANGLES = { min: -200, max: 380 };

function createPendulum(seed: number, angle = 0, rate = 0) {
  const noise = randomNormal.source(randomLcg(seed))();
  const state = { angle, rate };
  return {
    state,
    measure: () => ({ angle: state.angle + 0.5 * noise(), rate: state.rate + 2 * noise() }),
    apply(torque: number) {
      const slopeAt = ([angle, rate]: number[]) => [
        rate,
        DEGREES * (torque - 9.81 * Math.sin(angle / DEGREES)) - 0.2 * rate,
      ];
      [state.angle, state.rate] = integrate(slopeAt, [state.angle, state.rate], SAMPLE_SECONDS, 2);
    },
  };
}

/** Short runs under random torque, let go at angles all round. */
function shortRuns() {
  const rate = randomUniform.source(randomLcg(1))(-250, 250);
  return range(RUNS.count).map((run) => {
    const angle = ANGLES.min + ((ANGLES.max - ANGLES.min) * run) / (RUNS.count - 1);
    const pendulum = createPendulum(run + 1, angle, rate());
    const inputs = { torque: { min: -MAX_TORQUE, max: MAX_TORQUE, hold: 2 } };
    const { torque } = excitation({ rows: RUNS.rows, seed: run, inputs });
    const readings = Array.from(torque, (applied) => {
      const reading = pendulum.measure();
      pendulum.apply(applied);
      return reading;
    });
    return { torque, angle: readings.map(({ angle }) => angle), rate: readings.map(({ rate }) => rate) };
  });
}

export function pendulum(): LivePlant {
  return {
    summary: "The motor is too weak to lift this pendulum, so the plan must swing it up, and then balance it.",
    time: { label: "s", spacing: SAMPLE_SECONDS },
    frameMs: 1000 * SAMPLE_SECONDS,
    log: shortRuns,
    fit: { inputs: ["torque"], outputs: ["angle", "rate"], lags: 1, kernel: "squaredExponential", mean: "linear" },
    controller: { outputs: { rate: { weight: 0 } } },
    pastSteps: 60,
    simulate(controller) {
      const plant = createPendulum(0);
      const { state } = plant;
      return {
        request: ({ reference }) => ({ measured: plant.measure(), reference: { angle: reference } }),
        apply({ inputs }) {
          plant.apply(inputs.torque);
          if (state.angle >= ANGLES.min && state.angle <= ANGLES.max) return;
          state.angle -= 360 * Math.sign(state.angle);
          controller.reset();
        },
        kick: () => (state.rate -= KICK),
      };
    },
    dials: [
      { key: "maxTorque", label: "Largest torque (N m)", initial: MAX_TORQUE, min: 4, max: MAX_TORQUE, step: 0.25 },
      { key: "caution", label: "Caution", initial: 1, min: 0.5, max: 4, step: 0.25 },
    ],
    options: ({ maxTorque, caution }) => ({ inputs: { torque: { min: -maxTorque, max: maxTorque } }, caution }),
    outputs: [
      {
        name: "angle",
        title: "Angle",
        axis: "From hanging down (°)",
        domain: [ANGLES.min, ANGLES.max],
        target: { key: "reference", label: "Reference", initial: 180, min: -25, max: 205, step: 5 },
        guides: { label: "Reference", from: "reference", names: ["angle"] },
        limits: () => [],
      },
    ],
    actions: [
      {
        title: "Motor",
        axis: "Torque (N m)",
        domain: [-MAX_TORQUE, MAX_TORQUE],
        series: [{ names: ["torque"], label: "Applied, then planned", colour: "purple" }],
        limits: ({ maxTorque }) => [-maxTorque, maxTorque],
      },
    ],
  };
}
