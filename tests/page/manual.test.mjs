import assert from "node:assert/strict";
import { test } from "node:test";
import { seriousAxeFindings, useSite } from "./site.mjs";

const open = useSite();

test("the page leads to the manual, whose search finds advice and defaults, and back", async (t) => {
  const page = await open(t, "", { viewport: { width: 1400, height: 900 } });
  await page.getByRole("link", { name: "Manual" }).click();
  await page.getByRole("link", { name: "The first tutorial" }).click();
  const picture = page.getByRole("img", { name: "The model's temperature" });
  assert.ok(await picture.evaluate((image) => image.decode().then(() => image.naturalWidth)));

  async function follow(query, found) {
    await page.waitForFunction(() => window.searchData);
    await page.getByRole("button", { name: "Search" }).click();
    await page.locator("#tsd-search-input").fill(query);
    await page.getByRole("option", { name: found }).first().click();
  }
  await follow("frozenSensor", "Troubleshooting");
  await page.getByText("Check the sensor, and whatever passes its readings on").waitFor();
  await follow("caution", "ControllerOptions");
  assert.match(await page.locator("section:has(> #caution)").innerText(), /caution.*Default 1/s);

  await page.getByRole("link", { name: "Open the page" }).click();
  await page.getByRole("navigation", { name: "Views" }).waitFor();
});

for (const path of [
  "index.html",
  "documents/A_house_on_a_tariff.html",
  "documents/Architecture.html",
  "interfaces/ControllerOptions.html",
]) {
  test(`${path} passes axe in light and dark, and fits 390 px`, async (t) => {
    const page = await open(t, `manual/${path}`, { viewport: { width: 1400, height: 900 } });
    await page.locator("#tsd-nav-container a").first().waitFor({ state: "attached" });
    assert.deepEqual(await seriousAxeFindings(page), []);
    await page.emulateMedia({ colorScheme: "dark" });
    await page.setViewportSize({ width: 390, height: 844 });
    assert.deepEqual(await seriousAxeFindings(page), []);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
  });
}
