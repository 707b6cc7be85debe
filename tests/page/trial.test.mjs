// The trial's schedules, its replay of the log, its other plants and its rival.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { history } from "../../examples/plants/house.mjs";
import { seededRandom } from "../../examples/plants/random.mjs";
import { lingp, scratchDir } from "../support/installed.mjs";
import { csvOf, ovenPage, save, snippetHas, takeAway, upload } from "./plant-steps.mjs";
import { button, panel, parseFigure, readout, tableRows, until, useSite } from "./site.mjs";

const open = useSite();

async function fitted(t, query, csv, options) {
  const page = await open(t, `#your-plant?${new URLSearchParams(query)}`, options);
  await upload(page, "log.csv", csv);
  await button(page, "Fit the model").click();
  await button(page, "Download the code").waitFor();
  return page;
}

const cellsOf = async (page, measure) =>
  (await tableRows(page, "Over the trial")).find(([name]) => name.startsWith(measure)).slice(1);

test("a reference and a limit follow their schedules, and a bad schedule is explained", async (t) => {
  const query = { "reference.temp": "0=40, 20min=55", "max.temp": "0=70, 100=48", steps: 160, load: 0, plants: 0 };
  const page = await ovenPage(open, t, new URLSearchParams(query));
  const { steps, csv } = await takeAway(t, page);
  const [first, second, third] = [45, 85, 155].map((step) => steps[step].measured.temp);
  assert.ok(
    Math.abs(first - 40) < 1 && Math.abs(second - 55) < 1.5 && third > 46 && third < 48.2,
    `${[first, second, third]}`,
  );
  const { columns } = lingp.readLog(csv);
  assert.deepEqual([...columns["temp reference"].subarray(59, 61), columns["temp max"][100]], [40, 55, 48]);
  assert.deepEqual(
    [...columns.heater],
    steps.map(({ inputs }) => inputs.heater),
  );
  const { loop } = JSON.parse(readFileSync(await save(page, "a configuration", scratchDir(t)), "utf8"));
  assert.deepEqual(loop.initial, { temp: 40, "temp max": 70 });

  for (const [text, problem] of [
    ["25:00=1", "Give times of day"],
    ["soon=1", "Give times from the start"],
    ["07:00", "Expected pairs"],
  ]) {
    await page.getByLabel("Reference", { exact: true }).fill(text);
    await page.getByText(problem).waitFor();
  }
});

/** A lag of 8 samples with a gain of 2. */
function lagLog(rows, noise) {
  const random = seededRandom(2);
  const { u } = lingp.excitation({ rows, seed: 2, inputs: { u: { min: -1, max: 1, hold: 10 } } });
  let level = 0;
  return { u, y: u.map((input) => [level + noise * random.normal(), (level += (2 * input - level) / 8)][0]) };
}

test("the other plants spread as far as the log leaves the model in doubt", async (t) => {
  const spreads = [];
  for (const log of [lagLog(600, 0.02), lagLog(70, 0.3)]) {
    const query = { "start.y": 0, "start.u": 0, "reference.y": 1, noise: 0, steps: 40, plants: 10 };
    const page = await fitted(t, query, csvOf(log, 1));
    await page.getByText("lingp on other plants").waitFor();
    const [low, high = low] = (await cellsOf(page, "RMS error of y, first")).at(-1).split(" to ").map(parseFigure);
    spreads.push(high / low - 1);
  }
  assert.ok(spreads[0] < 0.03 && spreads[1] > 0.1, `${spreads}`);
});

test("the PID is no straw man where the gain varies tenfold, whichever way the input acts", async (t) => {
  for (const sign of [1, -1]) {
    const random = seededRandom(1);
    const { u } = lingp.excitation({ rows: 600, seed: 1, inputs: { u: { min: 0, max: 1, hold: 15 } } });
    let level = 0;
    // Flat in the middle of its range, where a slope would be taken.
    const y = u.map((input) => {
      const reading = level + 0.01 * random.normal();
      level += (sign * (0.3 * (input - 0.5) + 4 * (input - 0.5) ** 3) - level) / 6;
      return reading;
    });
    const query = { "start.y": -0.3 * sign, "start.u": 0.15, "reference.y": 0, steps: 200, plants: 0 };
    const page = await fitted(t, query, csvOf({ u, y }, 1));
    const gain = parseFigure(/ K (\S+),/.exec(await page.getByText("The PID is tuned").innerText())[1]);
    const [ours, pid] = (await cellsOf(page, "RMS error of y, first")).map(parseFigure);
    assert.ok(Math.sign(gain) === sign && pid < 1.3 * ours, `K ${gain}: ${pid} against ${ours}`);
  }
});

const HOUSE = {
  "role.switch.heater": "input",
  "role.sensor.room": "output",
  "role.sensor.outside": "disturbance",
  goal: "cost",
  "price.switch.heater": "00:00=0.1, 12:00=0.3",
  plants: 0,
};

test("a replay's bill is the log's own, at the browser's time of day, and its code repeats it", async (t) => {
  const file = history().replaceAll(/:00\n/g, ":00Z\n");
  const query = { ...HOUSE, sampleTime: 900, steps: 96, power: 8 };
  const page = await fitted(t, query, file, { timezoneId: "Asia/Tokyo" });
  const { columns, format } = lingp.readLog(file, { sampleTime: 900 });
  let bill = 0;
  for (let row = format.rows - 96; row < format.rows; row++) {
    const hour = ((format.start + 900 * row) / 3600 + 9) % 24;
    bill += (hour < 12 ? 0.1 : 0.3) * 8 * 0.25 * columns["switch.heater"][row];
  }
  const [, logged] = (await cellsOf(page, "Bill")).map(parseFigure);
  assert.ok(Math.abs(logged / bill - 1) < 0.005, `${logged} for ${bill}`);

  const { steps, csv } = await takeAway(t, page);
  const results = lingp.readLog(csv).columns;
  assert.deepEqual(
    [...results["sensor.room"]],
    steps.map(({ measured }) => measured["sensor.room"]),
  );
  assert.deepEqual(new Set(results["switch.heater"]), new Set([0, 1]));
  const weather = columns["sensor.outside"].subarray(-96);
  assert.ok(results["sensor.outside"].every((value, step) => Math.abs(value - weather[step]) < 1e-6));

  await page.getByRole("group", { name: "sensor.room output" }).getByLabel("Minimum").fill("");
  assert.match(await panel(page, "Set limits").getByRole("alert").innerText(), /^Give an output a minimum/);
});

test("a log that is too fine for a day's prices has a button that mends it", async (t) => {
  const page = await fitted(t, { ...HOUSE, sampleTime: 240, steps: 10, structure: "linear" }, history());
  await button(page, "Fit again with 15 minutes").click();
  await until(async () => (await readout(page, "Sample time")) === "900 s");
  await snippetHas(page, "A step is 900 s");
  assert.equal(await button(page, "Fit again with 15 minutes").count(), 0);
});

test("the house's settings come with its sample, and go with it", async (t) => {
  const page = await open(t, "#your-plant");
  await button(page, "A house on a tariff").click();
  assert.equal(await readout(page, "Sample time"), "900 s");
  await until(() => page.url().includes("goal=cost"));
  await button(page, "A tank").click();
  await until(() => page.url().endsWith("#your-plant?sample=tank"));
});
