// Prints figures as Markdown tables, and keeps count of the targets.

/** @type {string[][]} */
const targets = [];
let misses = 0;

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
export function target(name, value, relation, bound) {
  const isMet = relation === "≥" ? value >= bound : value <= bound;
  misses += Number(!isMet);
  targets.push([name, figure(value), `${relation} ${figure(bound)}`, isMet ? "met" : "MISSED"]);
}

/** Returns whether all were met. */
export function summarise() {
  table("Targets", ["Measure", "Result", "Target", ""], targets);
  return misses === 0;
}
