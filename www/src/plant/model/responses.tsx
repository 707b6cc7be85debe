// What one would read off a step test.
import type { Uncertain } from "lingp/slim";
import { formatNumber } from "../../format.ts";
import { Row, Table } from "../../ui/layout.tsx";
import { timeScale } from "../units.ts";
import type { PlantModel } from "./plant-model.ts";

const figure = (number: Uncertain | undefined, scale = 1) =>
  number ? `${formatNumber(scale * number.value)} ± ${formatNumber(scale * number.std, 2)}` : "–";

export function Responses({ model }: { model: PlantModel }) {
  const { responses, sampleTime } = model.info;
  if (responses.length === 0) return null;
  function time(number: Uncertain | undefined) {
    if (!number) return figure(number);
    const { unit, spacing } = timeScale(model, number.value / (sampleTime ?? 1));
    return `${figure(number, spacing / (sampleTime ?? 1))} ${unit}`;
  }
  const hasSlopes = responses.some(({ gain }) => !gain);
  const slopeHead = hasSlopes ? [`Slope, per ${sampleTime ? "s" : "sample"}`] : [];
  return (
    <div>
      <Table caption="What a step does" head={["From", "To", "Gain", "Time constant", "Dead time", ...slopeHead]}>
        {responses.map(({ input, output, gain, timeConstant, deadTime, slope }) => (
          <Row
            cells={[
              input,
              output,
              figure(gain),
              time(timeConstant),
              time(deadTime),
              ...slopeHead.map(() => figure(slope)),
            ]}
          />
        ))}
      </Table>
      <p class="hint">
        The gain is the lasting change for a step of 1. The dead time passes before anything happens, and the time
        constant from then until 63% of the change. {hasSlopes && "What never settles has a slope, and no gain."} Do
        they agree with what you know of the plant?
      </p>
    </div>
  );
}
