// The sections of `npm run trial` that draw their plants at random. LINGP_FIRST and LINGP_COUNT choose the numbers.
import { campaign } from "./campaign.mjs";
import { coupledTrial, drawCoupledCase } from "./coupled.mjs";
import { GOOD, drawCase, drawUnstableCase, summary, trial } from "./trial.mjs";

/** `report` has the ways to print a table and to check a target. */
export function populationSections(lingp, { header, row, target }) {
  const percent = (share) => `${(100 * share).toFixed(1)}%`;

  function tabulate(usualCount, run) {
    const [first, count] = [Number(process.env.LINGP_FIRST ?? 40_080), Number(process.env.LINGP_COUNT ?? usualCount)];
    const results = Array.from({ length: count }, (_, i) => run(first + i));
    const kinds = [...new Set(results.map(({ kind }) => kind))];
    const groups = kinds.map((kind) => [kind, results.filter((result) => result.kind === kind)]);
    header("Log", "Cases", "Good", "Bad", "Bad, graded good", "Good, but doubted", "Median cost", "Median fit, s");
    for (const [name, group] of [...groups, ["All", results]]) {
      const { good, bad, badAndSilent, goodButDoubted, median } = summary(group);
      const seconds = group.map(({ fitSeconds }) => fitSeconds).sort((a, b) => a - b)[group.length >> 1];
      const shares = [good, bad, badAndSilent, goodButDoubted].map(percent);
      row(name, group.length, ...shares, median.toFixed(2), seconds.toFixed(2));
    }
    for (const { number, family, kind, ratio, isTold } of results.filter(({ ratio }) => !(ratio <= GOOD))) {
      console.log(`${number}, ${family}, ${kind}: ${ratio.toPrecision(3)}${isTold ? ", and told" : ""}`);
    }
    const all = summary(results);
    target("at most 1% are bad and graded good", all.badAndSilent <= 0.01);
    target("at most a quarter of the good loops are doubted", all.goodButDoubted <= 0.25);
    return { all, byKind: groups.map(([, group]) => summary(group)) };
  }

  return {
    population() {
      const { all, byKind } = tabulate(480, (number) => trial(lingp, drawCase(number)));
      target("at least 93% are good", all.good >= 0.93);
      target(
        "and at least 85% for each kind of log",
        byKind.every(({ good }) => good >= 0.85),
      );
    },
    faults() {
      const [first, count] = [Number(process.env.LINGP_FIRST ?? 70_008), Number(process.env.LINGP_COUNT ?? 504)];
      const { all, ...failed } = campaign(lingp, first, count);
      header("Fault", "Runs", "Silent", "Worse than lost", "Harm the other loop");
      for (const kind of new Set(all.map((each) => each.kind))) {
        const lists = [all, failed.silent, failed.worseThanLost, failed.spread];
        row(kind, ...lists.map((list) => list.filter((each) => each.kind === kind).length));
      }
      const brief = (_, value) => (typeof value === "number" && value % 1 ? Number(value.toFixed(2)) : value);
      for (const each of new Set(Object.values(failed).flat())) console.log(JSON.stringify(each, brief));
      target("each fault that matters raises an alert", failed.silent.length === 0);
      target("no run is a tenth of the span worse than with that reading lost", failed.worseThanLost.length === 0);
      target("the other loop of a pair is unharmed", failed.spread.length === 0);
      target(
        `${failed.falseAlarms.length} runs with no fault raise an alert`,
        failed.falseAlarms.length <= 0.01 * count,
      );
    },
    coupled: () => tabulate(48, (number) => coupledTrial(lingp, drawCoupledCase(number))),
    unstable: () => tabulate(48, (number) => trial(lingp, drawUnstableCase(number))),
  };
}
