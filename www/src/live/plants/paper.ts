import { randomLcg, randomNormal } from "d3-random";
import { paperLog, paperPlant, paperPreset } from "lingp/slim";
import type { LivePlant } from "../plant.ts";

const KICK = 0.6;
/** With more, the band is too thin to see. */
const FEW_POINTS = 100;

export function paper(): LivePlant {
  const { fit, controller, noiseStd, reference } = paperPreset();
  const [input, output] = [controller.inputs!.u, controller.outputs!.y];
  return {
    summary: `A cubic response that goes flat at u = 0, learned from only ${FEW_POINTS} points.`,
    time: { label: "steps", spacing: 1 },
    log: () => paperLog({ trainingSize: FEW_POINTS, seed: 1 }),
    fit,
    // So rough a model would otherwise settle beside the reference.
    controller: { ...controller, offsetFree: true },
    simulate() {
      const noise = randomNormal.source(randomLcg(1))(0, noiseStd);
      let state = 0;
      return {
        request: (dials) => ({ measured: { y: state + noise() }, reference: { y: dials.reference } }),
        apply: ({ inputs }) => (state = paperPlant(state, inputs.u)),
        kick: () => (state += state < 0 ? KICK : -KICK),
      };
    },
    dials: [
      { key: "max", label: "Highest output", initial: output.max!, min: 0.05, max: 1.2, step: 0.05 },
      { key: "min", label: "Lowest output", initial: output.min!, min: -1.2, max: -0.05, step: 0.05 },
      { key: "maxMove", label: "Largest input move", initial: input.maxMove!, min: 0.05, max: 1, step: 0.05 },
      { key: "weight", label: "Tracking weight Q", initial: output.weight!, min: 1, max: 50, step: 1 },
      { key: "moveWeight", label: "Move weight R", initial: input.moveWeight!, min: 0.1, max: 20, step: 0.1 },
    ],
    // Without the terminal band, a reference beyond a limit is followed as far as the limit allows.
    options: ({ min, max, weight, maxMove, moveWeight }) => ({
      outputs: { y: { min, max, weight, terminalBand: null } },
      inputs: { u: { maxMove, moveWeight } },
    }),
    outputs: [
      {
        name: "y",
        title: "Output",
        axis: "Output y (no unit)",
        domain: [-1.25, 1.25],
        target: { key: "reference", label: "Reference", initial: reference[0], min: -1, max: 1, step: 0.02 },
        guides: { label: "Reference", from: "reference", names: ["y"] },
        limits: ({ min, max }) => [min, max],
      },
    ],
    actions: [
      {
        title: "Input",
        axis: "Input u (no unit)",
        domain: [input.min!, input.max!],
        series: [{ names: ["u"], label: "Applied, then planned", colour: "purple" }],
        limits: () => [input.min!, input.max!],
      },
    ],
  };
}
