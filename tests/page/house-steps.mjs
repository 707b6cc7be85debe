// The house's tutorial up to its trial, with the values that its tables give.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../scripts/shell.mjs";
import { button, readout, until } from "./site.mjs";

export const text = readFileSync(join(root, "docs/tutorials/house.md"), "utf8");

export async function followToTrial(page) {
  const file = /\]\((\S+\.csv)\)/.exec(text)[1];
  await page.getByLabel("Choose a file").setInputFiles(join(root, "docs/tutorials", file));
  for (const [, action, label, value] of text.matchAll(
    /(?:[Pp]ress|open) "(?!Download)(.+?)"|^\| ([A-Z].*?) \| `(.+?)` \|$/gm,
  )) {
    if (action)
      await button(page, action)
        .or(page.locator("summary", { hasText: action }))
        .click();
    else if (label.startsWith("Role")) await page.getByLabel(label).selectOption(value);
    else await page.getByLabel(label, { exact: true }).first().fill(value);
    if (label?.startsWith("Resample")) await until(async () => (await readout(page, "Sample time")) === `${value} s`);
  }
  await page.getByRole("row", { name: "Bill" }).waitFor();
}
