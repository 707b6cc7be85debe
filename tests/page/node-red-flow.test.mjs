// From a log in the page to a heater under control in Node-RED, with no code.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { PERIOD, ovenLog, settlesAt, startOven } from "../node-red/oven.mjs";
import { startRig } from "../node-red/rig.mjs";
import { scratchDir } from "../support/installed.mjs";
import { csvOf, markAndFit, save, snippetHas, upload } from "./plant-steps.mjs";
import { useSite } from "./site.mjs";

const open = useSite();

test("the downloaded flow holds the reference within its limits, and goes to its safe value", async (t) => {
  const [input, output] = ["Heater #1 [W]", "Oven temp [°C]"];
  const { heater, temp } = ovenLog();
  const page = await open(t, "#your-plant");
  await upload(page, "oven.csv", csvOf({ [input]: heater, [output]: temp }, PERIOD));
  await markAndFit(page, input, output);
  await page.getByLabel("Reference", { exact: true }).fill("48");
  await page
    .getByRole("group", { name: `${input} input` })
    .getByLabel("Maximum")
    .fill("80");
  await snippetHas(page, "max: 80");
  await page.getByLabel("Safe value").fill("3");
  await page.getByText("plant/Oven-temp").waitFor();
  const flow = JSON.parse(readFileSync(await save(page, "a Node-RED flow", scratchDir(t)), "utf8"));

  const rig = await startRig();
  t.after(rig.close);
  const command = "plant/Heater-1/set";
  const oven = startOven(t, rig.broker, { reading: "plant/Oven-temp", command });
  await rig.deploy(flow);
  await settlesAt(rig.broker, oven, 48);
  const sent = rig.broker.heard.flatMap(({ topic, text }) => (topic === command ? Number(text) : []));
  assert.equal(Math.max(...sent), 80);

  const safe = rig.broker.next(command, (power) => power === 3);
  oven.sensorWorks = false;
  await safe;
  assert.doesNotMatch(rig.nodeRed.log, /\[error\]|names no signal/);
});
