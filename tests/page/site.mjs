// The built page on a plain static host, under a sub-path, and a browser that notes all that goes wrong.
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before } from "node:test";
import axe from "axe-core";
import { root } from "../../scripts/shell.mjs";
import { launchChromium, serve } from "../support/browser.mjs";
import { PATIENCE_MS, until } from "../support/until.mjs";

export { PATIENCE_MS, until };

export const serveSite = () => serve(join(root, "dist"), "/some/sub-path/");

/**
 * Returns `open(t, link, options)`, which gives a page. The test `t` then fails on any console error, uncaught
 * exception, dialog, or request that leaves the sub-path. `prepare` runs before the page loads.
 */
export function useSite() {
  let browser;
  let site;
  before(async () => ([browser, site] = await Promise.all([launchChromium(), serveSite()])));
  after(async () => {
    await browser?.close();
    site?.close();
  });

  return async (t, link = "", { prepare, ...options } = {}) => {
    const context = await browser.newContext({ viewport: { width: 1280, height: 900 }, ...options });
    context.setDefaultTimeout(PATIENCE_MS);
    const page = await context.newPage();
    const faults = [];
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => faults.push(`A dialog: ${dialog.message()}`) && dialog.dismiss());
    context.on(
      "request",
      (request) => request.url().startsWith(site.url) || faults.push(`A request for ${request.url()}`),
    );
    t.after(async () => {
      await context.close();
      assert.deepEqual(faults, []);
    });
    await prepare?.(page);
    await page.goto(site.url + link);
    return page;
  };
}

export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const panel = (page, name) => page.getByRole("region", { name });
export const chart = (scope, title) => scope.getByRole("img", { name: `${title}:` }).locator("svg");

export async function drag(handle, right, down) {
  const { mouse } = handle.page();
  await handle.hover();
  const { x, y, width, height } = await handle.boundingBox();
  await mouse.down();
  await mouse.move(x + width / 2 + right, y + height / 2 + down, { steps: 4 });
  await mouse.up();
}

/** A number as the page prints it. */
export const parseFigure = (text) => parseFloat(text.replaceAll(",", "").replace("−", "-"));

export const readout = (scope, label) => scope.locator(`dt:text-is("${label}") + dd`).innerText();

/** The text of a table's body, row by row. */
export async function tableRows(scope, caption) {
  const table = scope.getByRole("table", { name: caption });
  await table.waitFor();
  return table
    .locator("tbody tr")
    .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));
}

export async function seriousAxeFindings(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run({ preload: false }));
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html).join(" ")}`);
}
