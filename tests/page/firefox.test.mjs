// Playwright drives only its own build of Firefox, so this test uses Puppeteer and WebDriver BiDi.
import assert from "node:assert/strict";
import { test } from "node:test";
import puppeteer from "puppeteer-core";
import { ensureFirefox } from "../../scripts/setup/browsers.mjs";
import { PATIENCE_MS, parseFigure, serveSite, until } from "./site.mjs";

test("every view works in Firefox", async (t) => {
  const site = await serveSite();
  t.after(() => site.close());
  const browser = await puppeteer.launch({ browser: "firefox", executablePath: ensureFirefox(), timeout: PATIENCE_MS });
  t.after(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(PATIENCE_MS);
  const faults = [];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));

  const appears = (selector) => until(() => page.$(selector));
  const chart = (title) => appears(`[role="img"][aria-label*="${title}:"] svg path`);
  const go = (link) => page.evaluate((hash) => void (location.hash = hash), link);

  await page.goto(site.url);
  await chart("Output");
  const headline = await until(
    () => page.$eval(".headline strong", (figure) => figure.textContent),
    (text) => /\d/.test(text),
  );
  t.diagnostic(`headline ${headline}`);
  assert.ok(parseFigure(headline) > 0);

  await go("#experiment?mode=live");
  await appears('[role="slider"][aria-label="Reference"]');
  await go("#how-it-works");
  await chart("Planned input");
  await go("#your-plant?sample=heaters&lags=1&kernel=squaredExponential&steps=20");
  await (await appears("button::-p-text(Fit the model)")).click();
  await chart("on the model");
  assert.deepEqual(faults, []);
});
