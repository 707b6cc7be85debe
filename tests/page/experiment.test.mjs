import assert from "node:assert/strict";
import { test } from "node:test";
import { button, chart, panel, parseFigure, readout, tableRows, until, useSite } from "./site.mjs";

const open = useSite();

const TIMING_TABLE = "Mean ± standard deviation";

test("the paper's experiment runs unasked, and the headline figure is measured", async (t) => {
  const page = await open(t);
  await chart(page, "Output").waitFor();
  t.diagnostic(`first chart after ${Math.round(await page.evaluate(() => performance.now()))} ms`);
  // Most of this error is the way from the start to the reference.
  const error = parseFigure(await readout(page, "RMS tracking error"));
  assert.ok(error > 0 && error < 0.15, `RMS error ${error}`);

  const figure = panel(page, "Headline figure").getByRole("status");
  const headline = await until(
    () => figure.innerText(),
    (text) => /\d\sm?s$/.test(text),
  );
  t.diagnostic(`headline ${headline}`);
  assert.ok(parseFigure(headline) > 0);
});

test("a link restores the settings, and with them the run", async (t) => {
  const page = await open(t, "#experiment?size=120&steps=30");
  await page.getByLabel("Seed").fill("7");
  await page.getByLabel("Training points N", { exact: true }).fill("150");
  await until(
    () => readout(page, "Training points"),
    (size) => size === "150",
  );
  const link = await until(
    () => new URL(page.url()).hash,
    (hash) => hash.includes("size=150"),
  );

  const restored = await open(t, link);
  assert.equal(await restored.getByLabel("Seed").inputValue(), "7");
  assert.equal(await readout(restored, "RMS tracking error"), await readout(page, "RMS tracking error"));
});

test("a bad setting is explained beside its field, and mending it runs the experiment", async (t) => {
  const page = await open(t, "#experiment?size=many&mode=nonsense");
  const size = page.getByLabel("Training points N", { exact: true });
  assert.equal(await size.getAttribute("aria-invalid"), "true");
  await page.getByText("Give a whole number from 10 to").waitFor();
  await page.getByText('The link asks for "nonsense"').waitFor();
  assert.ok(await button(page, "Run again").isDisabled());
  await size.fill("100");
  assert.equal(await readout(page, "Training points"), "100");
});

test("the sweep times both paths beside the paper's figures, and skips a dense GP that is too large", async (t) => {
  const page = await open(t, "#experiment?size=100&steps=20&sizes=500+200+6000");
  await button(page, "Run the sweep").click();
  await page.getByText("Skipped dense, N = 6,000").waitFor();

  const rows = new Map((await tableRows(page, TIMING_TABLE)).map(([size, , ...cells]) => [size, cells]));
  for (const size of ["200", "500"]) {
    const measured = rows.get(size).slice(0, 4).map(parseFigure);
    assert.ok(measured.every((ms) => ms >= 0) && measured[0] > 0 && measured[2] > 0, `N = ${size}: ${measured}`);
  }
  assert.ok(parseFigure(rows.get("6,000")[0]) > 0);
  assert.deepEqual(rows.get("1,500").slice(4), ["209 ± 4.2", "24 ± 0.3", "2,740 ± 39", "4,010 ± 470"]);
  await page.getByRole("columnheader", { name: "The paper, on another machine" }).waitFor();
  const boxes = (title) => chart(page, title).locator('[aria-label="bar"] rect').count();
  assert.deepEqual([await boxes("Compressed: step times"), await boxes("Dense: step times")], [3, 2]);
});

test("cancelling a sweep keeps what was measured, and frees the workers", async (t) => {
  const page = await open(t, "#experiment?size=100&steps=2000&sizes=100+4000");
  const sweep = panel(page, "Timing sweep");
  await button(sweep, "Run the sweep").click();
  await sweep.getByText("Timing dense, N = 4,000").waitFor();
  assert.ok(Number(await sweep.getByRole("progressbar").getAttribute("value")) > 0.5);
  await button(sweep, "Cancel").click();
  await sweep.getByText("Cancelled.").waitFor();
  assert.ok(parseFigure((await tableRows(page, TIMING_TABLE))[0][2]) > 0);

  await page.getByLabel("Training points N", { exact: true }).fill("110");
  await until(
    () => readout(page, "Training points"),
    (size) => size === "110",
  );
});

test("a clock that ticks every 20 ms still gives a time for a step", async (t) => {
  const coarseClock =
    "{ const now = performance.now.bind(performance); performance.now = () => 20 * Math.floor(now() / 20); }";
  const prepare = (page) =>
    page.context().route("**/worker-*.js", async (route) => {
      const response = await route.fetch();
      await route.fulfill({ response, body: coarseClock + (await response.text()) });
    });
  const page = await open(t, "#experiment?size=100&steps=20&sizes=200", { prepare });
  await button(page, "Run the sweep").click();
  await page.getByText(/clock ticks every \d+0\sms/).waitFor();
  assert.ok(parseFigure((await tableRows(page, TIMING_TABLE))[0][2]) > 0);
});
