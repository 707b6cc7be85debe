// The fits of one log, side by side.
import { Row, Table } from "../../ui/layout.tsx";
import type { FittedModel, PlantModel } from "./plant-model.ts";
import { fits, modelInUse } from "./state.ts";
import { GRADES, missesOf } from "./verdict.tsx";

function described({ info, origin: { recipe } }: FittedModel): string {
  const { inputs, disturbances, signs, stability, lags, keepFaults, inputTiming } = recipe.options;
  const kind = info.structure === "linear" ? "Linear" : "Nonlinear";
  const remarks = [
    info.hiddenStates > 0 && "with hidden states",
    lags !== undefined && `${lags} past values`,
    Object.keys(signs ?? {}).length > 0 && "signs stated",
    stability && `stated to be ${stability}`,
    inputTiming === "same" && "inputs in their own row",
    keepFaults && "faults kept",
    recipe.edits.cuts.length > 0 && "rows cut out",
    `from ${[...inputs, ...disturbances].join(" + ")}`,
  ];
  return [kind, ...remarks.filter(Boolean)].join(", ");
}

export function Fits({ model }: { model: PlantModel }) {
  if (fits.value.length < 2 || !fits.value.some((fit) => fit === model)) return null;
  return (
    <Table caption="Your fits of this log" head={["Model", "Verdict", "Missed in the test", "In use"]} wrapping>
      {fits.value.map((fit, index) => (
        <Row
          current={fit === model}
          cells={[
            described(fit),
            GRADES[fit.info.verdict.grade].name,
            missesOf(fit) ?? "–",
            <input
              type="radio"
              name="fit"
              aria-label={`Use fit ${index + 1}`}
              checked={fit === model}
              onChange={() => (modelInUse.value = fit)}
            />,
          ]}
        />
      ))}
    </Table>
  );
}
