import assert from "node:assert/strict";
import { test } from "node:test";
import { button, drag, parseFigure, readout, until, useSite } from "./site.mjs";

const open = useSite();

/** With reduced motion, live mode starts paused, so a test decides when a step happens. */
const openPaused = (t, query) => open(t, `#experiment?mode=live&${query}`, { reducedMotion: "reduce" });

const figure = async (page, label) => parseFigure(await readout(page, label));

async function press(page, name, times = 1) {
  for (let pressed = 0; pressed < times; pressed++) {
    const before = await figure(page, "Step");
    await button(page, name).click();
    await until(
      () => figure(page, "Step"),
      (step) => step > before,
    );
  }
}

function assertNear(value, target, tolerance) {
  assert.ok(Math.abs(value - target) < tolerance, `${value} is not within ${tolerance} of ${target}`);
}

test("the output follows a dragged reference, recovers from a kick, and respects a new limit", async (t) => {
  const page = await openPaused(t, "plant=paper");
  const handle = page.getByRole("slider", { name: "Reference" });
  await drag(handle, 0, -110);
  const reference = Number(await handle.getAttribute("aria-valuenow"));
  assert.ok(reference > 0.3, `dragged to ${reference}`);
  await press(page, "One step", 12);
  assertNear(await figure(page, "Output"), reference, 0.15);

  await press(page, "Kick the plant");
  assert.ok((await figure(page, "Output")) < reference - 0.3);
  await press(page, "One step", 15);
  assertNear(await figure(page, "Output"), reference, 0.15);

  await page.getByLabel("Highest output").fill("0.05");
  await press(page, "One step", 12);
  assert.ok((await figure(page, "Output")) < 0.2);
});

test("the reference moves by keyboard, and goes into the link", async (t) => {
  const page = await openPaused(t, "paper.reference=0.2");
  await page.getByRole("slider", { name: "Reference" }).press("PageUp");
  const link = await until(
    () => page.url(),
    (url) => !url.endsWith("=0.2"),
  );
  assert.match(link, /paper\.reference=0\.4$/);
});

test("each plant runs by itself, with every dial at either end too", async (t) => {
  const page = await open(t, "#experiment?mode=live");
  for (const [plant, signal] of [
    ["Two heaters", "Heater 2"],
    ["Room with a battery", "Room"],
    ["The paper’s plant", "Output"],
  ]) {
    await button(page, plant).click();
    await readout(page, signal);
    for (const end of ["Home", "End"]) {
      for (const slider of await page.getByRole("slider").all()) await slider.press(end);
      const before = await figure(page, "Step");
      await until(
        () => figure(page, "Step"),
        (step) => step >= before + 4,
      );
    }
    assert.ok(Number.isFinite(await figure(page, signal)));
    assert.equal(await page.getByRole("alert").count(), 0);
  }
});
