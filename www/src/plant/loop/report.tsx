import { groups, max, rollups } from "d3-array";
import type { AlertCode } from "lingp/slim";
import { formatCount, formatNumber } from "../../format.ts";
import { STATUS_TEXT } from "../../ui/labels.ts";
import { Readouts, type Remedy, Warnings } from "../../ui/layout.tsx";
import type { PlantModel } from "../model/plant-model.ts";
import { plainWords } from "../plain-words.ts";
import { formatSpan } from "../units.ts";
import { TrialCharts } from "./charts.tsx";
import { Comparison } from "./comparison.tsx";
import { caution, expert } from "./settings.ts";
import type { Trial } from "./trial.ts";

const REMEDIES: Partial<Record<AlertCode, Remedy>> = {
  horizonTooShort: { label: "Let it choose the horizon", apply: () => (expert.horizon.text = "") },
  oscillating: { label: "Double the caution", apply: () => (caution.text = String(Math.min(2 * caution.value, 100))) },
};

/** Each broken constraint and each kind of alert once, with its remedy if it has one. */
function findingsOf({ rows }: Trial): Map<string, Remedy | undefined> {
  const broken = rollups(
    rows.flatMap((row) => row.violations),
    (same) => max(same, ({ amount }) => amount)!,
    ({ constraint }) => constraint,
  );
  const alerts = groups(
    rows.flatMap((row) => row.alerts),
    ({ code, signal }) => `${code} ${signal}`,
  );
  return new Map([
    ...broken.map(([what, by]) => [`Some plans break ${what}, by up to ${formatNumber(by)}.`, undefined] as const),
    ...alerts.map(([, [{ code, message }, ...later]]) => {
      const text = `On ${formatCount(1 + later.length)} of ${formatCount(rows.length)} steps: ${message}`;
      return [text, REMEDIES[code]] as const;
    }),
  ]);
}

export function LoopReport({ model, trial }: { model: PlantModel; trial: Trial }) {
  const { rows, tuning } = trial;
  const findings = findingsOf(trial);
  const statuses = rollups(
    rows,
    ({ length }) => `${formatCount(length)} of ${formatCount(rows.length)} steps`,
    ({ status }) => STATUS_TEXT[status],
  );
  const settling = tuning.settlingSteps;
  return (
    <>
      <TrialCharts model={model} trial={trial} />
      <Readouts
        items={[
          ...statuses,
          ["Looks ahead", formatSpan(model, tuning.horizon)],
          ...(settling ? [["A small step settles in", formatSpan(model, settling)] as [string, string]] : []),
        ]}
      />
      <Warnings warnings={[...findings.keys()]} remedyOf={(warning) => findings.get(warning)} worded={plainWords} />
      <Comparison model={model} trial={trial} />
    </>
  );
}
