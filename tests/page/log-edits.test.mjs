// What a user does to a log in the "Your plant" view before it is fitted, and what the browser keeps.
import assert from "node:assert/strict";
import { test } from "node:test";
import { OVEN, ovenCsv } from "../support/oven.mjs";
import { asFile, markAndFit, ovenPage, responseOf, snippetHas, upload } from "./plant-steps.mjs";
import { button, chart, parseFigure, readout, tableRows, until, useSite } from "./site.mjs";

const open = useSite();

test("a stretch is zoomed into by dragging, and once it is cut out it no longer spoils the fit", async (t) => {
  const lines = ovenCsv({ rows: 600 }).split("\n");
  // The heater's fuse is out: it is logged as on, and does nothing.
  for (let row = 200; row < 300; row++) lines[row + 1] = lines[row + 1].replace(/,.*,/, `,${100 * (row % 20 < 10)},`);
  const page = await ovenPage(open, t, "steps=10", lines.join("\n"));
  const spoilt = await responseOf(page);

  const plot = chart(page, "temp in the log");
  await plot.scrollIntoViewIfNeeded();
  const frame = await plot.locator('[aria-label="frame"]').boundingBox();
  const at = (row) => [frame.x + (frame.width * row) / 599, frame.y - 40];
  await page.mouse.move(...at(190));
  await page.mouse.down();
  await page.mouse.move(...at(310), { steps: 3 });
  await page.mouse.up();
  await button(page, "Cut out what is shown").click();
  const [first, last] = (await page.getByLabel("Rows that are cut out").inputValue()).split("-");
  assert.ok(Math.abs(first - 190) < 4 && Math.abs(last - 310) < 4, `${first} to ${last}`);

  await page.getByText("All below is from the earlier fit").waitFor();
  await button(page, "Fit the model").click();
  assert.match((await tableRows(page, "Your fits of this log"))[1][0], /rows cut out/);
  const { gain, timeConstant } = await responseOf(page);
  assert.ok(Math.abs(gain - OVEN.gain) < 0.005 && Math.abs(timeConstant - OVEN.timeConstant) < 4, `${gain}`);
  assert.notDeepEqual(await responseOf(page), spoilt);

  await page.getByLabel("Use fit 1").check();
  await until(async () => (await responseOf(page)).gain === spoilt.gain);
});

test("renamed signals keep their names in the code, and another log needs only the old ones", async (t) => {
  const page = await open(
    t,
    "#your-plant?steps=10&role.heater=input&role.temp=output&name.heater=power&name.temp=power",
  );
  await upload(page, "oven.csv", ovenCsv());
  await page.getByText("Another signal has this name.").first().waitFor();
  assert.ok(await button(page, "Fit the model").isDisabled());
  await page.getByLabel("New name for temp").fill("oven");
  await button(page, "Fit the model").click();
  assert.doesNotMatch(await snippetHas(page, "reference: { oven:"), /heater/);

  const errorOn = async (csv) => {
    await page.getByLabel("Choose another log").setInputFiles(asFile("other.csv", csv));
    return async () => parseFigure((await tableRows(page, "On the rows of the other log"))[0][2]);
  };
  await until(await errorOn(ovenCsv({ seed: 2 })), (error) => error < 0.2);
  await until(await errorOn(ovenCsv({ seed: 2, gain: 0.25 })), (error) => error > 5);
  await errorOn("time,a,b\n0,1,2\n20,2,3\n40,3,4\n");
  await page.getByText('This log has no column "heater". It has "time", "a", "b".').waitFor();
});

test("an input that only switches is taken for a relay, unless its limits say otherwise", async (t) => {
  const page = await ovenPage(open, t, "steps=10", ovenCsv({ heaterAt: (row) => 100 * (row % 23 < 9 + (row % 3)) }));
  await snippetHas(page, "levels: [0, 100]");
  await page.getByRole("group", { name: "heater input" }).getByLabel("Maximum").fill("80");
  assert.doesNotMatch(await snippetHas(page, "max: 80"), /levels/);
});

test("work survives a reload and a new visit, but stays out of somebody's link, and can be forgotten", async (t) => {
  const page = await ovenPage(open, t, "steps=10");
  await page.getByLabel("Largest move").fill("7");
  const code = await snippetHas(page, "maxMove: 7");
  await until(() => page.url().includes("maxMove"));
  const visit = async (hash) => {
    const address = page.url().replace(/#.*/, hash);
    await page.goto("about:blank");
    await page.goto(address);
  };

  await page.reload();
  assert.equal(await snippetHas(page, "maxMove"), code);
  await visit("#your-plant?decimal=.");
  await page.getByText("Read it differently").waitFor();
  assert.equal(await page.getByText("Log in use").count(), 0);
  await visit("#your-plant");
  assert.equal(await snippetHas(page, "maxMove"), code);
  assert.equal(await readout(page, "Log in use"), "oven.csv");
  assert.equal(await page.getByText("from the earlier fit").count(), 0);

  await button(page, "Forget it and start again").click();
  const kept = () =>
    page.evaluate(async () => {
      const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
      const [{ name }] = await indexedDB.databases();
      const base = await done(indexedDB.open(name));
      const [store] = base.objectStoreNames;
      return JSON.stringify(await done(base.transaction(store).objectStore(store).getAll()));
    });
  await until(kept, (text) => text === '[null,{"fits":[]},"",null]');
  await upload(page, "next.csv", ovenCsv({ seed: 2 }));
  await markAndFit(page, "heater", "temp");
  assert.doesNotMatch(await snippetHas(page, "Controller"), /maxMove/);
});
