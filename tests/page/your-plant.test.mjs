import assert from "node:assert/strict";
import { test } from "node:test";
import { lingp } from "../support/installed.mjs";
import { markAndFit, snippetHas, takeAway, unfoldExpertFields, upload } from "./plant-steps.mjs";
import { button, chart, panel, parseFigure, readout, tableRows, until, useSite } from "./site.mjs";

const open = useSite();

/** The paper's plant as an oven, saved as a German spreadsheet would. */
function ovenLog([input, output] = ["Heizung [%]", "Temperatur [°C]"], trainingSize = 400) {
  const { u, y } = lingp.paperLog({ trainingSize, seed: 4 });
  const cell = (value) => value.toFixed(3).replace(".", ",");
  const header = ["Zeit [s]", input, output].map((name) => `"${name.replaceAll('"', '""')}"`);
  const rows = Array.from(y, (_, k) => [cell(2.5 * k), cell(50 + 50 * u[k]), cell(180 - 40 * y[k])]);
  return [header, ...rows].map((cells) => cells.join(";")).join("\r\n");
}

test("from a log with semicolons and decimal commas to code that runs in Node", async (t) => {
  const [input, output] = ["Heizung [%]", "Temperatur [°C]"];
  const page = await open(t, "#your-plant?steps=60&noise=0&load=0&gainError=0");
  await upload(page, "ofen.csv", Buffer.from(ovenLog(), "latin1"));
  const found = await Promise.all(
    ["Separator", "Decimal mark", "Sample time", "Rows"].map((label) => readout(page, label)),
  );
  assert.deepEqual(found, ["Semicolon", "Comma", "2.5 s", "401"]);

  await markAndFit(page, input, output);
  await chart(page, `Free run of ${output}`).waitFor();
  const [[, , freeRunError, spread]] = await tableRows(page, "On the held-out rows");
  assert.ok(parseFigure(freeRunError) < 0.5 * parseFigure(spread), `${freeRunError} against ${spread}`);
  await page.getByText("Simulated against the fitted model, not your plant.").waitFor();

  await page.getByLabel("Reference", { exact: true }).fill("195,5");
  await page.getByLabel("Largest move").fill("20");
  await unfoldExpertFields(page);
  await page.getByLabel("Constraints", { exact: true }).fill(`\`${input}\` <= 90`);
  await snippetHas(page, "<= 90");
  const { steps, csv } = await takeAway(t, page);

  const heating = steps.map(({ inputs }) => inputs[input]);
  assert.equal(steps.length, 60);
  assert.ok(Math.abs(steps.at(-1).measured[output] - 195.5) < 0.5);
  assert.ok(heating.every((value, k) => value <= 90.001 && (k === 0 || Math.abs(value - heating[k - 1]) <= 20.001)));
  const { columns } = lingp.readLog(csv);
  heating.forEach((value, k) =>
    assert.ok(Math.abs(columns[input][k] - value) < 1e-6, `step ${k} differs from the page's`),
  );
});

for (const names of [
  ['=HYPERLINK("x");=1+1', "<img src=x onerror=alert(1)></script>"],
  ['"});throw 1;//*/${`\\', "__proto__"],
]) {
  test(`the names ${names.join(" and ")} stay text`, async (t) => {
    const page = await open(t, "#your-plant?lags=1&steps=5");
    await page.getByLabel("Or paste it").fill(ovenLog(names, 150));
    await button(page, "Read the text").click();
    await markAndFit(page, ...names);
    const { steps, csv } = await takeAway(t, page);

    assert.deepEqual((await tableRows(page, "The log’s columns")).map(([name]) => name).slice(-2), names);
    assert.equal(await page.locator("main img, main script").count(), 0);
    assert.deepEqual([...Object.keys(steps[4].inputs), ...Object.keys(steps[4].measured)], names);
    assert.doesNotMatch(await page.locator("pre").innerText(), /<\/script|<img/);
    assert.doesNotMatch(csv.split("\r\n")[0], /[,;]"*[=+\-@]/);
  });
}

test("mistakes are explained where they are made, and lose nothing", async (t) => {
  const page = await open(t, "#your-plant?lags=1&steps=10");
  await upload(page, "oven.csv", Buffer.from(ovenLog(["u", "y"], 150)));
  await button(page, "Fit the model").click();
  await snippetHas(page, "Controller");

  await unfoldExpertFields(page);
  const constraints = page.getByLabel("Constraints", { exact: true });
  await constraints.fill("u <= 90\nu + heat <= 3");
  assert.equal(await page.locator("mark").innerText(), "heat");
  assert.equal(await constraints.getAttribute("aria-invalid"), "true");
  await constraints.fill("u <= peak");
  await page.getByLabel("Extra variables").fill("peak");
  await page.getByLabel("Extra cost").fill("-u^2");
  await until(
    () => page.getByLabel("Extra cost").getAttribute("aria-invalid"),
    (invalid) => invalid === "true",
  );
  await page.getByText("from the last run that worked").waitFor();
  await page.getByLabel("Extra cost").fill("0.001 * peak");
  await chart(page, "peak, on the model").waitFor();

  const limits = page.getByRole("group", { name: "u input" });
  await limits.getByLabel("Minimum").fill("60");
  await limits.getByLabel("Maximum").fill("40");
  assert.match(await panel(page, "Set limits").getByRole("alert").innerText(), /min/);

  await upload(page, "empty.csv", Buffer.from("\n"));
  await panel(page, "Load a log").getByRole("alert").waitFor();
  assert.equal(await readout(page, "Log in use"), "oven.csv");
  assert.ok(await button(page, "Download the model").isEnabled());
});

test("a dropped file is read, and its fit can be cancelled", async (t) => {
  const page = await open(t, "#your-plant?lags=8");
  await page.getByText("Drop a file here").waitFor();
  const dataTransfer = await page.evaluateHandle(
    (text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], "long.csv"));
      return transfer;
    },
    ovenLog(["u", "y"], 50_000),
  );
  await page.getByText("Drop a file here").dispatchEvent("drop", { dataTransfer });
  assert.equal(await readout(page, "Rows"), "50,001");

  const fit = panel(page, "Fit and check");
  await button(fit, "Fit the model").click();
  await fit.getByRole("progressbar").waitFor();
  await button(fit, "Cancel").click();
  await fit.getByText("Cancelled.").waitFor();
  assert.ok(await button(fit, "Fit the model").isEnabled());
});

test("a link restores a sample, its roles and its limits", async (t) => {
  const page = await open(t, "#your-plant?lags=1&steps=10");
  await button(page, "A room").click();
  await button(page, "Fit the model").click();
  await page.getByLabel("Largest move").fill("0.75");
  const snippet = await snippetHas(page, "maxMove: 0.75");
  const link = await until(
    () => new URL(page.url()).hash,
    (hash) => hash.includes("0.75"),
  );

  const restored = await open(t, link);
  await button(restored, "Fit the model").click();
  assert.equal(await restored.locator("pre").innerText(), snippet);
  assert.equal((await takeAway(t, restored)).steps.length, 10);
});

test("a signal that varies little about a large value keeps its digits", async (t) => {
  const { u, y } = lingp.paperLog({ trainingSize: 150, seed: 4 });
  const pressure = Array.from(y, (value) => 101_325 + value);
  const page = await open(t, "#your-plant?lags=1&steps=10");
  await upload(
    page,
    "pressure.csv",
    Buffer.from(["u,y", ...pressure.map((value, k) => `${u[k]},${value}`)].join("\n")),
  );
  await button(page, "Fit the model").click();
  const start = await page.getByRole("group", { name: "y output" }).getByLabel("Starts at").inputValue();
  assert.ok(Math.abs(start - pressure.at(-1)) < 0.01, start);
  const ticks = await chart(page, "Free run of y").locator('[aria-label="y-axis tick label"] text').allTextContents();
  assert.ok(ticks.length > 1 && new Set(ticks).size === ticks.length, String(ticks));
});

test("a long free run is shown a stretch at a time", async (t) => {
  const page = await open(t, "#your-plant?lags=1&kernel=squaredExponential&heldOut=50&steps=10");
  await upload(page, "long.csv", Buffer.from(ovenLog(["u", "y"], 2999)));
  await button(page, "Fit the model").click();
  const stretch = page.getByLabel("Which 1,000 of the 1,500 held-out rows");
  await stretch.waitFor();
  const firstTick = () =>
    chart(page, "Free run of y").locator('[aria-label="x-axis tick label"] text').first().textContent();
  const before = parseFigure(await firstTick());
  await stretch.press("End");
  assert.ok(parseFigure(await firstTick()) > before);
  assert.equal(await chart(page, "Free run of y").locator("circle").count(), 1000);
});
