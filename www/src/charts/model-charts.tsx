// The charts of a model that the page and the command's report share.
import { Chart } from "./chart.tsx";
import { counting, modelLayers } from "./layers.ts";

type Numbers = ArrayLike<number>;

export interface Run {
  mean: Numbers;
  std: Numbers;
}

interface Output {
  name: string;
  /** With its unit. */
  label: string;
}

interface Time {
  label: string;
  /** Of a row, in the label's unit. */
  spacing: number;
}

export function ErrorAhead({ name, label, errors, sensorStd }: Output & { errors: Numbers; sensorStd: number }) {
  return (
    <Chart
      title={`Error of ${name} by steps ahead`}
      x={{ label: "Steps ahead" }}
      y={{ label: `RMS error, ${label}`, zero: true }}
      layers={[
        { kind: "line", label: "Model", colour: "blue", x: counting(errors.length, 1), y: errors },
        { kind: "level", label: "Sensor noise", colour: "ink", dash: "dashed", y: [sensorStd] },
      ]}
    />
  );
}

interface FreeRunProps extends Output {
  time: Time;
  firstRow?: number;
  run: Run;
  logged: { label: string; values: Numbers };
  /** Of the log that the model was fitted to. */
  range: { min: number; max: number };
}

export function FreeRun({ name, label, time, firstRow = 0, run, logged, range: { min, max } }: FreeRunProps) {
  const x = counting(run.mean.length, firstRow * time.spacing, time.spacing);
  // A free run that diverges would squeeze the log into a line.
  const [low, high] = [2 * min - max, 2 * max - min];
  const strays = (centre: number, row: number) => centre - 2 * run.std[row] < low || centre + 2 * run.std[row] > high;
  return (
    <Chart
      title={`Free run of ${name}`}
      x={{ label: time.label }}
      y={{ label, domain: Array.from(run.mean).some(strays) ? [low, high] : undefined }}
      layers={[...modelLayers(x, run), { kind: "dots", label: logged.label, colour: "orange", x, y: logged.values }]}
    />
  );
}

export function Response({ title, label, time, run }: { title: string; label: string; time: Time; run: Run }) {
  const layers = modelLayers(counting(run.mean.length, 0, time.spacing), run);
  return <Chart title={title} x={{ label: time.label }} y={{ label }} height={220} layers={layers} />;
}
