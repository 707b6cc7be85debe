// The sections of `npm run trial` that draw their plants at random. LINGP_FIRST and LINGP_COUNT choose the numbers.
import { campaign } from "./campaign.mjs";
import { coupledTrial, drawCoupledCase } from "./coupled.mjs";
import { autotuneTrial, learningTrial } from "./learning.mjs";
import { BAD, GOOD, drawCase, drawUnstableCase, summary, trial } from "./trial.mjs";

/** `report` has the ways to print a table and to make a check. */
export function populationSections(lingp, { header, row, check }) {
  const percent = (share) => `${(100 * share).toFixed(1)}%`;

  function numbers(usualFirst, usualCount) {
    const [first, count] = [process.env.LINGP_FIRST ?? usualFirst, process.env.LINGP_COUNT ?? usualCount].map(Number);
    return Array.from({ length: count }, (_, i) => first + i);
  }
  const share = (list, test) => list.filter(test).length / list.length;

  function tabulate(usualCount, run) {
    const results = numbers(40_080, usualCount).map(run);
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
    check("at most 1% are bad and graded good", all.badAndSilent <= 0.01);
    check("at most a quarter of the good loops are doubted", all.goodButDoubted <= 0.25);
    return { all, byKind: groups.map(([, group]) => summary(group)) };
  }

  return {
    population() {
      const { all, byKind } = tabulate(480, (number) => trial(lingp, drawCase(number)));
      check("at least 93% are good", all.good >= 0.93);
      check(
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
      check(`${failed.silent.length} faults that matter raise no alert`, failed.silent.length <= 0.003 * count);
      check("no run is a tenth of the span worse than with that reading lost", failed.worseThanLost.length === 0);
      check("the other loop of a pair is unharmed", failed.spread.length === 0);
      check(
        `${failed.falseAlarms.length} runs with no fault raise an alert`,
        failed.falseAlarms.length <= 0.03 * count,
      );
    },
    learning() {
      const all = numbers(92_016, 480).map((number) => learningTrial(lingp, drawCase(number)));
      const isHarmed = ({ fixed, learned }) => learned[0] + learned[1] > 1.1 * (fixed[0] + fixed[1]);
      const [before, after] = ["fixed", "learned"].map((key) => share(all, (each) => !(each[key][1] <= GOOD)));
      header("Cases", "Not good without learning", "Not good with it", "Over 1.1 times the cost");
      row(all.length, ...[before, after, share(all, isHarmed)].map(percent));
      for (const each of all.filter((it) => isHarmed(it) || !(it.learned[1] <= GOOD))) {
        const [fixed, learned] = [each.fixed, each.learned].map((costs) =>
          costs.map((it) => it.toFixed(2)).join(" and "),
        );
        console.log(`${each.number}, ${each.family}, ${each.kind}: ${learned}, for ${fixed}`);
      }
      check("learning costs at most 1.1 times as much in 98%", share(all, isHarmed) <= 0.02);
      check("and mends a quarter of the loops that are not good the second time", after <= 0.75 * before);
    },
    autotune() {
      // Six numbers in a row differ most in their logs, which play no part here.
      const cases = numbers(16_000, 200).map((number) => drawCase(6 * number));
      header("Start", "Cases", "Good", "Bad", "Past a limit", "Median probing, in rise times");
      for (const [start, isAtRest] of Object.entries({ "At rest": true, Moving: false })) {
        const all = cases.map((drawn) => autotuneTrial(lingp, drawn, isAtRest));
        const tests = [({ ratio }) => ratio <= GOOD, ({ ratio }) => !(ratio <= BAD), ({ past }) => past > 0.05];
        const [good, bad, past] = tests.map((test) => share(all, test));
        const paces = all.map((each) => each.paces).sort((a, b) => a - b)[all.length >> 1];
        row(start, all.length, ...[good, bad, past].map(percent), paces.toFixed(1));
        for (const each of all.filter((it) => !tests[0](it) || tests[2](it))) {
          console.log(
            `${each.number}, ${each.family}: ${each.ratio.toPrecision(3)}, and ${percent(each.past)} past a limit`,
          );
        }
        check(`${start}: at least 85% are good the second time, and at most 2% bad`, good >= 0.85 && bad <= 0.02);
        check(`${start}: no limit is passed by over 5% of the span`, past === 0);
      }
    },
    coupled: () => tabulate(48, (number) => coupledTrial(lingp, drawCoupledCase(number))),
    unstable: () => tabulate(48, (number) => trial(lingp, drawUnstableCase(number))),
  };
}
