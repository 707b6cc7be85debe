// What a user does in the "Your plant" view.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { scratchDir } from "../support/installed.mjs";
import { ovenCsv } from "../support/oven.mjs";
import { button, parseFigure, tableRows, until } from "./site.mjs";

export const asFile = (name, content) => ({ name, mimeType: "text/plain", buffer: Buffer.from(content) });

export const upload = (page, name, content) => page.getByLabel("Choose a file").setInputFiles(asFile(name, content));

/** Columns as a file, with a time column if a period is given. */
export function csvOf(columns, period) {
  const time = period && { "time [s]": Array.from(Object.values(columns)[0], (_, row) => (row * period).toFixed(3)) };
  const all = Object.entries({ ...time, ...columns });
  const rows = Array.from(all[0][1], (_, row) => all.map(([, values]) => values[row]));
  return [all.map(([name]) => name), ...rows].map((cells) => `${cells.join(",")}\n`).join("");
}

export async function markAndFit(page, input, output) {
  await page.getByLabel(`Role of ${input}`).selectOption("input");
  await page.getByLabel(`Role of ${output}`).selectOption("output");
  await button(page, "Fit the model").click();
}

/** The view with a log of the oven, fitted. */
export async function ovenPage(open, t, query, csv = ovenCsv()) {
  const page = await open(t, `#your-plant?role.heater=input&role.temp=output&${query}`);
  await upload(page, "oven.csv", csv);
  await button(page, "Fit the model").click();
  await page.getByRole("group", { name: "Verdict" }).waitFor();
  return page;
}

/** Of the first pair of signals, with times in seconds. */
export async function responseOf(page) {
  const [[, , ...cells]] = await tableRows(page, "What a step does");
  const [gain, timeConstant, deadTime] = cells.map((cell) => parseFigure(cell) * (cell.endsWith("min") ? 60 : 1));
  return { gain, timeConstant, deadTime };
}

export const unfoldExpertFields = (page) => page.getByText("Weights, horizon and formulas").click();

export const snippetHas = (page, text) =>
  until(
    () => page.locator("pre").innerText(),
    (code) => code.includes(text),
  );

/** Presses "Download `what`", and returns the file's path in `folder`. */
export async function save(page, what, folder) {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, `Download ${what}`).click()]);
  const path = join(folder, download.suggestedFilename());
  await download.saveAs(path);
  return path;
}

/** Downloads the model, the code and the results, and runs the code against the installed tarball. */
export async function takeAway(t, page) {
  const folder = scratchDir(t);
  for (const what of ["the model", "the code", "the results"]) await save(page, what, folder);
  const printed = execFileSync(process.execPath, [join(folder, "control.mjs")], { encoding: "utf8" });
  return {
    steps: printed
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
    csv: readFileSync(join(folder, "results.csv"), "utf8"),
  };
}
