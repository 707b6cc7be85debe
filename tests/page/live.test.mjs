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
    ["Unstable reactor", "Reactor"],
    ["Pendulum", "Angle"],
    ["No log", "Temperature"],
    ["The paper’s plant", "Output"],
    ["Changing plant", "Temperature"],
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

/** Waits until a readout has stayed near a value for so many steps. */
async function holds(page, label, target, tolerance, steps) {
  let since = await figure(page, "Step");
  await until(async () => {
    const step = await figure(page, "Step");
    if (Math.abs((await figure(page, label)) - target) > tolerance) since = step;
    assert.ok(step < 600, `${label} does not settle at ${target}`);
    return step - since >= steps;
  });
}

test("the unstable reactor is held at its reference, through a kick and a warmer feed", async (t) => {
  const page = await open(t, "#experiment?mode=live&plant=reactor");
  await holds(page, "Reactor", 354, 0.8, 15);
  await press(page, "Kick the plant");
  await page.getByLabel("Feed temperature").press("End");
  await holds(page, "Reactor", 354, 0.8, 25);
});

test("the pendulum is swung up and balanced, and drawn where it is", async (t) => {
  const page = await open(t, "#experiment?mode=live&plant=pendulum");
  await holds(page, "Angle", 180, 6, 25);
  const drawing = page.getByRole("img", { name: "The pendulum" });
  const [frame, bob] = [await drawing.boundingBox(), await drawing.locator(".arm circle").boundingBox()];
  assert.ok(bob.y < frame.y + frame.height / 5, "the bob is at the top");
  await press(page, "Kick the plant");
  await holds(page, "Angle", 180, 6, 25);
});

test("with no log, the controller probes the heater, finds its gain, and takes it to the reference", async (t) => {
  const page = await open(t, "#experiment?mode=live&plant=unknown");
  await until(async () => (await readout(page, "Status")) === "Probing");
  assertNear(await figure(page, "Model’s gain"), 0.6, 0.05);
  await holds(page, "Temperature", 48, 0.5, 20);
});

test("the controller learns a heater that the user has made stronger and slower", async (t) => {
  const page = await openPaused(t, "plant=changing");
  assertNear(await figure(page, "Model’s gain"), 0.6, 0.05);
  await page.getByLabel("Strength of the heater").fill("200");
  await page.getByLabel("Delay").fill("20");
  await button(page, "Play").click();
  await until(async () => {
    assert.ok((await figure(page, "Step")) < 1200, "it has not learned");
    const [gain, deadTime] = [await figure(page, "Model’s gain"), await figure(page, "Dead time (s)")];
    return Math.abs(gain - 1.2) < 0.3 && Math.abs(deadTime - 42) < 8;
  });
  await page.getByText("takes over").waitFor();
});
