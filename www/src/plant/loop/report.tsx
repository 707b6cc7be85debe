import { groups, max, rollups } from "d3-array";
import type { AlertCode } from "lingp/slim";
import { formatCount, formatNumber } from "../../format.ts";
import { STATUS_TEXT } from "../../ui/labels.ts";
import { Readouts, type Remedy, Warnings } from "../../ui/layout.tsx";
import { DAY_SECONDS } from "../log/clock.ts";
import { refitEvery } from "../model/resample.ts";
import { plainWords } from "../plain-words.ts";
import { formatSpan } from "../units.ts";
import { TrialCharts } from "./charts.tsx";
import { Comparison, type Findings } from "./comparison.tsx";
import { caution, expert } from "./settings.ts";
import { dailyOf } from "./timetable.ts";
import type { Trial } from "./trial.ts";

const TARIFF_SECONDS = 900;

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

/** A day's prices are of little use to a plan that ends within half a day. */
function shortSight({ model, trial: { loop, tuning } }: Findings): [string, Remedy][] {
  const { period } = loop.clock;
  const hasDailyPrice = Object.values(loop.options.prices ?? {}).some((name) => dailyOf(loop.request.parameters[name]));
  if (!hasDailyPrice || tuning.horizon * period >= DAY_SECONDS / 2 || period >= TARIFF_SECONDS) return [];
  const text =
    `It looks only ${formatSpan(model, tuning.horizon)} ahead, so it cannot make much of the day’s prices. ` +
    "For a house, a sample every 15 minutes is enough, and lets it look further.";
  return [[text, { label: "Fit again with 15 minutes", apply: () => void refitEvery(TARIFF_SECONDS) }]];
}

export function LoopReport(report: Findings) {
  const { model, trial } = report;
  const { rows, tuning } = trial;
  const findings = new Map([...shortSight(report), ...findingsOf(trial)]);
  const statuses = rollups(
    rows,
    ({ length }) => `${formatCount(length)} of ${formatCount(rows.length)} steps`,
    ({ status }) => STATUS_TEXT[status],
  );
  const settling = tuning.settlingSteps;
  return (
    <>
      <TrialCharts {...report} />
      <Comparison {...report} />
      <Readouts
        items={[
          ...statuses,
          ["Looks ahead", formatSpan(model, tuning.horizon)],
          ...(settling ? [["A small step settles in", formatSpan(model, settling)] as [string, string]] : []),
        ]}
      />
      <Warnings warnings={[...findings.keys()]} remedyOf={(warning) => findings.get(warning)} worded={plainWords} />
    </>
  );
}
