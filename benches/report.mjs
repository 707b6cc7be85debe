// Prints figures as Markdown tables, and keeps count of the checks. A check fails for a wrong answer or a regression, so
// its bound is what holds today, with room for the noise of the measurement.

/** @type {string[][]} */
const checks = [];
let failures = 0;

/** Three significant digits. @param {number} value */
export const figure = (value) =>
  value !== 0 && Math.abs(value) < 1e-3
    ? value.toExponential(1)
    : value.toLocaleString("en", { maximumSignificantDigits: 3 });

/**
 * @param {string} title
 * @param {string[]} header
 * @param {(string | number)[][]} rows
 */
export function table(title, header, rows) {
  const line = (/** @type {(string | number)[]} */ cells) =>
    `| ${cells.map((cell) => (typeof cell === "number" ? figure(cell) : cell)).join(" | ")} |`;
  console.log(["", `### ${title}`, "", line(header), line(header.map(() => "---")), ...rows.map(line)].join("\n"));
}

/**
 * @param {string} name
 * @param {number} value
 * @param {"≥" | "≤"} relation
 * @param {number} bound
 */
export function check(name, value, relation, bound) {
  const isMet = relation === "≥" ? value >= bound : value <= bound;
  failures += Number(!isMet);
  checks.push([name, figure(value), `${relation} ${figure(bound)}`, isMet ? "passed" : "FAILED"]);
}

/** Returns whether all passed. */
export function summarise() {
  table("Checks", ["Measure", "Result", "Bound", ""], checks);
  return failures === 0;
}

/** Two builds of the same code differ by up to 6% in a run. */
export const AS_FAST = 1.15;
