// What the "Your plant" view says of a model, and its trial of the loop, on plants whose answers are known.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { seededRandom } from "../../examples/plants/random.mjs";
import { root } from "../../scripts/shell.mjs";
import { lingp, scratchDir } from "../support/installed.mjs";
import { asFile, csvOf, save, snippetHas, takeAway, upload } from "./plant-steps.mjs";
import { button, chart, panel, parseFigure, readout, seriousAxeFindings, tableRows, until, useSite } from "./site.mjs";

const open = useSite();

const GAIN = 0.5;
const NOISE = 0.2;

/** y = 20 + GAIN·u at rest, with a lag of `lag` samples. */
function lagLog({ lag = 8, rows = 500 } = {}) {
  const { u } = lingp.excitation({ rows, seed: 2, inputs: { u: { min: 0, max: 100, hold: lag } } });
  const random = seededRandom(3);
  let level = 45;
  const y = Array.from(u, (input) => {
    const reading = level + NOISE * random.normal();
    level += (1 - Math.exp(-1 / lag)) * (20 + GAIN * input - level);
    return reading;
  });
  return { u: Array.from(u), y };
}

async function fitted(t, query, log = lagLog(), awaited = "Download the code") {
  const page = await open(t, `#your-plant?structure=linear&${query}`);
  await upload(page, "lag.csv", csvOf(log, 2));
  await button(page, "Fit the model").click();
  await button(page, awaited).waitFor();
  return page;
}

function assertNear(value, target, tolerance) {
  assert.ok(Math.abs(value - target) <= tolerance, `${value} is not within ${tolerance} of ${target}`);
}

const ticks = async (plot) =>
  (await plot.locator('[aria-label="y-axis tick label"] text').allTextContents()).map(parseFigure);
const measures = async (page) =>
  Object.fromEntries(
    (await tableRows(page, "Over the trial")).map(([name, ...cells]) => [name, cells.map(parseFigure)]),
  );
const spread = (values) =>
  Math.sqrt(values.reduce((sum, v, k) => sum + (v - (values[k - 1] ?? v)) ** 2, 0) / values.length / 2);

test("a linear model is called so, with its noise, its error by steps ahead and its step response", async (t) => {
  const page = await fitted(t, "steps=10");
  const fit = panel(page, "Fit and check");
  assert.match(await fit.locator(".description").innerText(), /^A linear model\..* It is stable/);
  assert.doesNotMatch(await fit.innerText(), /inducing|rank/);
  assertNear(parseFigure(await readout(fit, "Sensor noise σ of y")), NOISE, 0.04);
  await chart(fit, "Error of y by steps ahead").waitFor();

  await fit.getByLabel("From rest at").fill("20");
  await fit.getByLabel("Size of the step").fill("60");
  await until(
    async () => (await ticks(chart(fit, "y after a step in u"))).join(),
    (labels) => /^30,.*,60$/.test(labels),
  );
});

test("faults are shown by their rows, and a button keeps them", async (t) => {
  const log = lagLog();
  log.y[99] = 185;
  const page = await fitted(t, "steps=10", log);
  assert.deepEqual(await tableRows(page, "Left out as faults"), [["y", "99", "Spike or fault code"]]);
  await chart(page, "Faults in y").waitFor();
  assert.deepEqual(await seriousAxeFindings(page), []);
  await button(page, "Keep them, and fit again").click();
  await chart(page, "Faults in y").waitFor({ state: "detached" });
});

test("a warning's button applies its remedy", async (t) => {
  const { u, y } = lagLog({ lag: 2 });
  const idle = lingp.excitation({ rows: 499, seed: 9, inputs: { idle: { min: 0, max: 1 } } });
  const shifted = { u: u.slice(0, -1), y: y.slice(1), ...idle };
  const page = await fitted(t, "steps=10&role.idle=disturbance", shifted, "Go on with this unfit model anyway");
  await button(page, "Fit again that way").click();
  await button(page, "Fit again that way").waitFor({ state: "detached" });
  assert.equal(await page.getByLabel("Inputs show in").inputValue(), "same");
  await button(page, "Fit again without idle").click();
  await page.getByRole("list", { name: "Warnings" }).getByText("idle").first().waitFor({ state: "detached" });
  assert.equal(await page.getByLabel("Role of idle").inputValue(), "unused");
});

test("the trial is long enough for a slow plant, with the log's noise, a load and a gain error", async (t) => {
  const page = await fitted(t, "start.y=30&start.u=20&reference.y=60", lagLog({ lag: 120, rows: 2400 }));
  const { steps, csv } = await takeAway(t, page);
  const mean = (rows, read) => rows.reduce((sum, row) => sum + read(row), 0) / rows.length;
  const half = steps.length / 2;
  // 30 up takes 30 / (1.2·GAIN) = 50 more of the input, and then the load takes another 10.
  for (const [rows, input] of [
    [steps.slice(half - 60, half), 70],
    [steps.slice(-60), 80],
  ]) {
    assertNear(
      mean(rows, ({ measured }) => measured.y),
      60,
      0.3,
    );
    assertNear(
      mean(rows, ({ inputs }) => inputs.u),
      input,
      3,
    );
  }
  assertNear(spread(steps.slice(-300).map(({ measured }) => measured.y)), NOISE, 0.05);
  assert.deepEqual(
    [...lingp.readLog(csv).columns.u],
    steps.map(({ inputs }) => inputs.u),
  );

  const [ours, pid] = (await measures(page))["RMS error of y, second half"];
  assert.ok(ours < 0.6 && pid < 0.6, `${ours} and ${pid}`);
});

test("more caution moves the inputs less, the PID's too", async (t) => {
  const page = await fitted(t, "steps=200");
  const before = (await measures(page))["Travel of u"];
  await page.getByLabel("Caution").press("End");
  await snippetHas(page, "caution: 8");
  const after = (await measures(page))["Travel of u"];
  assert.ok(after[0] < before[0] && after[1] < before[1], `${before} became ${after}`);
});

test("an input with levels takes only those, and keeps its hold", async (t) => {
  const page = await fitted(t, "steps=120");
  await page.getByLabel("Levels").fill("0, 100");
  await page.getByLabel("Least hold").fill("3");
  await snippetHas(page, "minHold: 3");
  const sent = (await takeAway(t, page)).steps.map(({ inputs }) => inputs.u);
  assert.deepEqual(new Set(sent), new Set([0, 100]));
  const switches = [...sent.keys()].filter((k) => k > 0 && sent[k] !== sent[k - 1]);
  assert.ok(switches.every((k, n) => n === 0 || k - switches[n - 1] >= 3));
  const [ours, pid] = (await measures(page))["Switches of u"];
  assert.ok(ours === switches.length && pid > 5 && pid <= 40, `${ours} and ${pid}`);
});

test("a saved controller and a saved model open again, without their log", async (t) => {
  const folder = scratchDir(t);
  const page = await fitted(t, "steps=10&maxMove.u=7&max.y=66&caution=2&constraints=u+%3C%3D+90");
  const paths = {
    model: await save(page, "the model", folder),
    controller: await save(page, "the controller", folder),
  };
  const controller = lingp.Controller.fromJSON(readFileSync(paths.controller, "utf8"));
  assert.deepEqual([controller.options.caution, controller.options.inputs.u.maxMove], [2, 7]);

  const later = await open(t, "#your-plant?steps=10");
  await later.getByLabel("Choose a file").setInputFiles(paths.model);
  await chart(later, "y after a step in u").waitFor();
  assert.equal(await readout(later, "Opened from"), "model.json");
  assert.match(readFileSync(await save(later, "a Node-RED flow", folder), "utf8"), /"period": "2"/);

  await upload(later, "timeless.json", JSON.stringify(lingp.Model.fit(lagLog(), { structure: "linear" })));
  await later.getByLabel("Period (s)").waitFor();
  assert.ok(await button(later, "Download a Node-RED flow").isDisabled());
  await later.getByLabel("Period (s)").fill("2");
  await save(later, "a Node-RED flow", folder);

  controller.configure({ learning: true, inputs: { u: { min: -Infinity } } });
  await upload(later, "tuned.json", JSON.stringify(controller, null, 2));
  assert.match(await later.getByText("The page has no field for").innerText(), /learning/);
  const code = await snippetHas(later, "maxMove: 7");
  for (const option of ["caution: 2", "max: 66", '"u <= 90"']) assert.ok(code.includes(option), option);
  assert.ok(Math.abs(await later.getByLabel("Safe value").inputValue()) < 5, "no limit is no safe value");
  assert.ok((await ticks(chart(later, "u, on the model"))).every((tick) => Math.abs(tick) < 200));

  await upload(later, "torn.json", JSON.stringify(controller).slice(0, 500));
  await panel(later, "Load a log").getByRole("alert").waitFor();
  assert.equal(await readout(later, "Opened from"), "tuned.json");
});

test("several files, one of JSON lines, become one log", async (t) => {
  const { u, y } = lagLog({ rows: 100 });
  const lines = y.map((temp, row) => JSON.stringify({ time: new Date(1.7e12 + 2000 * row), temp }));
  const heater = u.map((power, row) => `${new Date(1.7e12 + 2000 * row).toISOString()},${power}\n`);
  const page = await open(t, "#your-plant");
  const files = [asFile("temp.jsonl", lines.join("\n")), asFile("heater.csv", `time,heater\n${heater.join("")}`)];
  await page.getByLabel("Choose a file").setInputFiles(files);
  assert.equal(await readout(page, "Log in use"), "temp.jsonl, heater.csv");
  const names = (await tableRows(page, "The log’s columns")).map(([name]) => name);
  assert.deepEqual([names.slice(-2), await readout(page, "Rows")], [["temp", "heater"], "100"]);
});

test("a workbook offers its sheets", async (t) => {
  const page = await open(t, "#your-plant");
  const workbook = join(root, "tests/fixtures/workbooks/openpyxl.xlsx");
  await page.getByLabel("Choose a file").setInputFiles(workbook);
  const sheets = page.getByLabel("Sheet", { exact: true });
  await sheets.waitFor();
  assert.deepEqual((await sheets.locator("option").allTextContents()).slice(0, 3), [
    "As found: R&D run",
    "Notes",
    "R&D run",
  ]);
  await sheets.selectOption("Elapsed");
  await until(async () => (await readout(page, "Sample time")) === "36,000 s");

  await upload(page, "next.csv", "u,y\n1,2\n3,5\n2,4\n");
  await until(async () => (await readout(page, "Log in use")) === "next.csv");
});

test("a doubt about a log has a button for the other reading", async (t) => {
  const page = await open(t, "#your-plant");
  await upload(page, "doubt.csv", "u;y\n1,234;2,500\n3,456;5,250\n2,125;4,750\n");
  const firstOfU = async () => parseFigure((await tableRows(page, "The log’s columns"))[0][3]);
  const before = await firstOfU();
  await page.getByRole("button", { name: "Read it with decimal" }).first().click();
  const after = await until(firstOfU, (value) => value !== before);
  assert.deepEqual(new Set([before, after]), new Set([1.234, 1234]));
});
