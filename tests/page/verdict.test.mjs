// Whether the "Your plant" view says to trust a model, and what it does about one that it does not.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { lingp, scratchDir } from "../support/installed.mjs";
import { OVEN, createOven } from "../support/oven.mjs";
import { csvOf, ovenPage, responseOf, save, upload } from "./plant-steps.mjs";
import { button, panel, parseFigure, seriousAxeFindings, tableRows, until, useSite } from "./site.mjs";

const open = useSite();
const verdictOf = (page) => page.getByRole("group", { name: "Verdict" }).innerText();

test("a good log gives the oven's numbers, and a model of all its rows that knows its period", async (t) => {
  const page = await ovenPage(open, t, "steps=10");
  assert.match(await verdictOf(page), /^Verdict: good[^]*missed temp by 0\.0/);
  const found = await responseOf(page);
  for (const [name, value] of Object.entries(found)) assert.ok(Math.abs(value / OVEN[name] - 1) < 0.05, name);
  const { info } = lingp.Model.fromJSON(readFileSync(await save(page, "the model", scratchDir(t)), "utf8"));
  assert.ok(info.rows > 290 && info.sampleTime === OVEN.period, `${info.rows} rows`);
});

test("a stated sign reaches the fit", async (t) => {
  const page = await ovenPage(open, t, "steps=10&structure=linear");
  await page.getByText("Say what you know", { exact: true }).click();
  await page.getByLabel("More heater on temp").selectOption("lowers");
  await button(page, "Fit the model").click();
  const [[, good], [stated, bad]] = await tableRows(page, "Your fits of this log");
  assert.match(stated, /signs stated/);
  assert.ok(good === "Good" && bad !== "Good", bad);
});

test("a log at one setpoint is stopped with a reason, and the test signal that it offers gives a good one", async (t) => {
  const oven = createOven();
  const record = (rows, heaterAt) => {
    const log = { heater: [], temp: [] };
    for (let row = 0; row < rows; row++) {
      log.temp.push(oven.measure());
      log.heater.push(heaterAt(row, log.temp[row]));
      oven.apply(log.heater[row]);
    }
    return csvOf(log, OVEN.period);
  };
  const thermostat = (_, temp) => 50 + 4 * (45 - temp);
  record(200, thermostat);
  const page = await open(t, "#your-plant?steps=10&role.heater=input&role.temp=output");
  await upload(page, "held.csv", record(400, thermostat));
  await button(page, "Fit the model").click();
  assert.match(await verdictOf(page), /^Verdict: unfit[^]*"heater"/);
  assert.doesNotMatch(await panel(page, "Fit and check").innerText(), /\w\(\)|[a-z][A-Z]|\bsigns\b/);
  assert.equal(await page.getByRole("button", { name: /^Download (?!a test)/ }).count(), 0);
  assert.deepEqual(await seriousAxeFindings(page), []);

  const folder = scratchDir(t);
  await button(page, "Go on with this unfit model anyway").click();
  await panel(page, "Take it with you").getByText("The model is unfit.").waitFor();
  assert.equal(JSON.parse(readFileSync(await save(page, "a configuration", folder))).loop.allowUnfit, true);

  await page.getByLabel("Lowest heater").fill("20");
  await page.getByLabel("Highest heater").fill("80");
  const { columns, sampleTime } = lingp.readLog(readFileSync(await save(page, "a test signal", folder)));
  assert.ok(sampleTime === OVEN.period && columns.heater.every((value) => value >= 20 && value <= 80));
  await upload(
    page,
    "tested.csv",
    record(columns.heater.length, (row) => columns.heater[row]),
  );
  await page.getByText("All below is from the earlier fit").waitFor();
  await button(page, "Fit the model").click();
  await until(async () => (await verdictOf(page)).startsWith("Verdict: good"));
});

for (const sample of ["A heater’s step test", "A tank"]) {
  test(`${sample} gives a good model, on which the PID works too`, async (t) => {
    const page = await open(t, "#your-plant");
    await button(page, sample).click();
    await button(page, "Fit the model").click();
    assert.match(await verdictOf(page), /^Verdict: good/);
    const [ours, pid] = (await tableRows(page, "Over the trial"))[1].slice(1).map(parseFigure);
    assert.ok(ours < 1 && pid < 1, `${ours} and ${pid}`);
  });
}

test("the PID keeps up on a model with hidden states", async (t) => {
  const page = await ovenPage(open, t, "structure=stateSpace&start.temp=30&start.heater=20&reference.temp=45");
  await panel(page, "Fit and check").getByText("It keeps the plant’s past in").waitFor();
  const [ours, pid] = (await tableRows(page, "Over the trial"))[0].slice(1).map(parseFigure);
  assert.ok(pid < 1.5 * ours, `${pid} against ${ours}`);
});
