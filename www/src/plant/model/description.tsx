// What kind of model it is, in plain words.
import type { ModelInfo } from "lingp/slim";
import { formatCount, formatNumber } from "../../format.ts";
import { Readouts } from "../../ui/layout.tsx";
import { labelOf } from "../units.ts";
import { type PlantModel, namesOf } from "./plant-model.ts";

export const KERNEL_NAMES = {
  squaredExponential: "Squared exponential",
  matern32: "Matérn 3/2",
  matern52: "Matérn 5/2",
};

const STABILITIES: Record<ModelInfo["stability"], string> = {
  stable: "It is stable: with the inputs held, it comes to rest.",
  integrating: "It is integrating, as a tank is, or settles too slowly for this log to tell.",
  unstable: "It is unstable: without feedback, it runs away.",
};

const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function memoryOf({ hiddenStates, signals }: ModelInfo): string {
  if (hiddenStates > 0) return `It keeps the plant’s past in ${counted(hiddenStates, "hidden state")}.`;
  const lags = Object.entries(signals).map(([name, { lags }]) => `${counted(lags.count, "past value")} of ${name}`);
  return `It predicts from ${new Intl.ListFormat("en-GB").format(lags)}.`;
}

export function Description({ model }: { model: PlantModel }) {
  const { info, origin } = model;
  const isLinear = info.structure === "linear";
  return (
    <>
      <p class="description">
        <strong>{isLinear ? "A linear model." : "A nonlinear model."}</strong>{" "}
        {isLinear
          ? "Its step response is the same at every operating point."
          : "A Gaussian process lets its step response vary with the operating point."}{" "}
        {memoryOf(info)} {STABILITIES[info.stability]}
      </p>
      <Readouts
        items={[
          ...("file" in origin ? [["Opened from", origin.file] as [string, string]] : []),
          ["Training pairs", formatCount(info.rows)],
          ...namesOf(info, "output").map((name): [string, string] => [
            `Sensor noise σ of ${labelOf(model, name)}`,
            formatNumber(info.outputs[name].sensorStd, 2),
          ]),
        ]}
      />
    </>
  );
}
