import assert from "node:assert/strict";
import { test } from "node:test";
import { unfoldExpertFields } from "./plant-steps.mjs";
import { button, chart, seriousAxeFindings, until, useSite } from "./site.mjs";

const open = useSite();

/** Each view's link, and how to bring all of its parts on screen. */
const VIEWS = {
  async "#experiment?size=100&steps=20&sizes=100+200"(page) {
    await button(page, "Run the sweep").click();
    await chart(page, "Dense: step times").waitFor();
    await button(page, "Run the sweep").waitFor();
  },
  async "#experiment?mode=live"(page) {
    await chart(page, "Output").waitFor();
    await button(page, "Pause").click();
  },
  async "#experiment?mode=live&plant=pendulum"(page) {
    await page.getByRole("img", { name: "The pendulum" }).waitFor();
    await button(page, "Pause").click();
  },
  async "#experiment?mode=live&plant=changing"(page) {
    await chart(page, "Temperature").waitFor();
    await button(page, "Pause").click();
  },
  async "#your-plant?sample=house&sampleTime=900&goal=cost&min.sensor.room=07:00%3D20&steps=20&plants=2"(page) {
    await button(page, "Fit the model").click();
    await page.getByText("lingp on other plants").waitFor();
  },
  async "#how-it-works"(page) {
    await chart(page, "Planned input").waitFor();
    await page.getByRole("slider", { name: "Point of linearization" }).waitFor();
  },
  async "#your-plant?sample=heaters&lags=1&kernel=squaredExponential&steps=20"(page) {
    await button(page, "Fit the model").click();
    await button(page, "Download the code").waitFor();
    await unfoldExpertFields(page);
    await page.getByLabel("Extra cost").fill("1 + nothing");
    await page.locator("mark").waitFor();
  },
};

for (const [link, fill] of Object.entries(VIEWS)) {
  test(`${link} passes axe in light and dark, and fits 390 px`, async (t) => {
    const page = await open(t, link);
    await fill(page);
    assert.deepEqual(await seriousAxeFindings(page), []);

    await page.emulateMedia({ colorScheme: "dark" });
    await page.setViewportSize({ width: 390, height: 844 });
    await button(page, "Light theme").waitFor();
    assert.deepEqual(await seriousAxeFindings(page), []);
    await until(
      () => page.evaluate(() => document.documentElement.scrollWidth),
      (width) => width === 390,
    );
  });
}

test("the keyboard reaches the views, and each keeps its settings", async (t) => {
  const page = await open(t, "#experiment?size=100&seed=5");
  await page.getByLabel("Seed").waitFor();
  for (const key of ["Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  await page.getByRole("heading", { name: "Linearize the GP" }).waitFor();
  for (const key of ["Shift+Tab", "Enter"]) await page.keyboard.press(key);
  await page.getByRole("heading", { name: "The paper’s run" }).waitFor();
  assert.equal(await page.getByLabel("Seed").inputValue(), "5");
});

const WITHOUT = {
  SIMD: () => (WebAssembly.validate = () => false),
  WebAssembly: () => delete globalThis.WebAssembly,
};

for (const [feature, remove] of Object.entries(WITHOUT)) {
  test(`a browser without ${feature} gets an explanation`, async (t) => {
    const page = await open(t, "", { prepare: (blank) => blank.addInitScript(remove) });
    assert.match(await page.getByRole("alert").innerText(), /WebAssembly with SIMD, which this browser lacks/);
    assert.deepEqual(await seriousAxeFindings(page), []);
  });
}
