// The nodes' forms and help, in Node-RED's editor.
import assert from "node:assert/strict";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { root } from "../../scripts/shell.mjs";
import { launchChromium } from "../support/browser.mjs";
import { PATIENCE_MS, until } from "../support/until.mjs";
import { ovenModel, startOven } from "./oven.mjs";
import { exampleFlow, startRig } from "./rig.mjs";

test("the editor", async (t) => {
  const rig = await startRig();
  t.after(rig.close);
  const browser = await launchChromium();
  t.after(() => browser.close());
  const flow = await exampleFlow(rig);
  await rig.deploy(flow);

  const page = await browser.newPage({ viewport: { width: 1500, height: 1000 } });
  page.setDefaultTimeout(PATIENCE_MS);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on(
    "request",
    (request) => /^(http:\/\/127\.0\.0\.1|data|blob):/.test(request.url()) || faults.push(request.url()),
  );
  await page.goto(rig.nodeRed.url);

  const tray = page.locator(".red-ui-tray");
  const cells = (list, label) => tray.locator(`#lingp-${list}`).getByLabel(label, { exact: true });
  const valueIn = (list, label) => cells(list, label).inputValue();
  const inEditor = (id) =>
    page.evaluate((id) => (({ valid, changed }) => ({ valid, changed }))(window.RED.nodes.node(id)), id);
  async function edit(id) {
    await page.locator(`#${id} .red-ui-flow-node`).dblclick();
    // The tray takes the focus once it is open, which would cut typing short.
    await tray.locator(":focus").waitFor();
  }
  async function done() {
    await page.locator("#node-dialog-ok").click();
    await tray.waitFor({ state: "detached" });
  }
  async function keepPicture(name) {
    mkdirSync(join(root, "test-results"), { recursive: true });
    await page.screenshot({
      path: join(root, `test-results/node-red-${process.env.LINGP_NODE_RED ?? 4}-${name}.png`),
      animations: "disabled",
    });
  }

  for (const kind of ["recorder", "controller"]) {
    await t.test(`opens the ${kind}'s form and help, and leaves the example's node as it was`, async () => {
      const id = `lingp-heater-${kind}`;
      await edit(id);
      assert.equal(await tray.getByLabel("Period").inputValue(), "10");
      assert.equal(await valueIn("inputSignals", "Safe value"), "0");
      await page.evaluate((type) => window.RED.sidebar.help.show(type), `lingp-${kind}`);
      await page.locator(".red-ui-help").getByText("All present alerts").waitFor();
      await keepPicture(kind);
      await done();
      assert.deepEqual(await inEditor(id), { valid: true, changed: false });
    });
  }

  await t.test("has no invalid node in the example", async () => {
    const ids = flow.filter(({ x, type }) => x && type !== "junction").map(({ id }) => id);
    for (const id of ids) assert.equal((await inEditor(id)).valid, true, id);
    await keepPicture("flow");
  });

  await t.test("marks in red what the runtime would refuse, and keeps a device's fields", async () => {
    const id = "lingp-heater-controller";
    const safeAfter = tray.getByLabel("Safe after");
    await edit(id);
    await safeAfter.fill("40");
    await tray.getByLabel("Period").fill("20");
    await tray.locator("#node-input-safeAfter.input-error").waitFor();
    await done();
    assert.equal((await inEditor(id)).valid, false);

    await edit(id);
    await safeAfter.fill("");
    await cells("inputSignals", "Words").fill("OFF, ON");
    assert.equal(await tray.locator("#lingp-inputSignals input:invalid").count(), 1);
    await done();
    assert.equal((await inEditor(id)).valid, false);

    await edit(id);
    await cells("inputSignals", "Words").fill("");
    await cells("outputSignals", "Path").fill("DS18B20.Temperature");
    await done();
    assert.equal((await inEditor(id)).valid, true);
    assert.deepEqual(await page.evaluate((id) => window.RED.nodes.node(id).outputSignals, id), [
      { name: "temp", topic: "", reference: "45", path: "DS18B20.Temperature" },
    ]);
  });

  await t.test("takes a saved model, lists its signals, insists on a safe value, and deploys", async () => {
    const id = "lingp-heater-controller";
    const choose = (text) =>
      tray.locator("#lingp-chooser").setInputFiles({ name: "model.json", mimeType: "", buffer: Buffer.from(text) });
    await edit(id);
    await choose("[1, 2]");
    await page.getByText("That file is no saved lingp model or controller.").waitFor();
    const saved = JSON.stringify(ovenModel(true));
    await choose(saved);
    await tray.getByText(/In the flow, \d+ kB/).waitFor();
    assert.equal(await valueIn("otherSignals", "Name"), "neighbour");
    assert.equal(await valueIn("outputSignals", "Reference"), "45");
    await cells("inputSignals", "Safe value").fill("");
    await done();
    assert.equal((await inEditor(id)).valid, false);

    await edit(id);
    await cells("inputSignals", "Safe value").fill("7");
    await tray.getByLabel("Period").fill("0.1");
    await tray.getByLabel("Start in").selectOption("auto");
    await done();
    // The probes leave fields out, and the editor would ask about them.
    await page.evaluate(() => window.RED.actions.invoke("core:deploy-flows", true));
    await until(async () => (await (await rig.nodeRed.api("flows")).json()).some((node) => node.saved === saved));
    assert.equal(await rig.broker.next("oven/heater/set"), 7);
    await page.getByText("safe: waiting for temp, neighbour").waitFor();
  });

  await t.test("has a switch for autotune, which insists on limits, and deploys a node that probes", async (t) => {
    const id = "lingp-heater-controller";
    const fault = tray.locator("#lingp-autotune-fault");
    const options = tray.locator("#node-input-options + .red-ui-typedInput-container input.red-ui-typedInput-input");
    await edit(id);
    await tray.getByLabel("Start with no model (autotune)").check();
    assert.deepEqual([await tray.getByLabel("Or its file").isVisible(), await fault.isVisible()], [false, false]);
    await tray.locator("#lingp-otherSignals .red-ui-editableList-item-remove").click();
    await tray.locator("#lingp-otherSignals li").waitFor({ state: "detached" });
    await options.fill("{}");
    await options.press("End");
    await fault.getByText('Autotune needs the limits of "heater"').waitFor();
    await page.evaluate(() => window.RED.sidebar.help.show("lingp-controller"));
    await page.locator(".red-ui-help").getByText("Start with no model (autotune)").scrollIntoViewIfNeeded();
    await keepPicture("autotune");
    await done();
    assert.equal((await inEditor(id)).valid, false);
    const errors = await page.evaluate((id) => window.RED.nodes.node(id).validationErrors, id);
    assert.match(String(errors), /needs the limits of "heater"/);

    await edit(id);
    await options.fill('{"inputs":{"heater":{"min":0,"max":100}}}');
    await options.press("End");
    await fault.waitFor({ state: "hidden" });
    await done();
    assert.equal((await inEditor(id)).valid, true);
    await page.evaluate(() => window.RED.actions.invoke("core:deploy-flows", true));
    startOven(t, rig.broker);
    await page.getByText(/^autotune, probing \d+%: heater/).waitFor();
    await rig.nodeRed.logged(/\[info\].*Probing has given a model/);
    await page.getByText(/^auto: heater/).waitFor();
  });

  await t.test("marks each import of the example as a copy of its own", async () => {
    const copies = await page.evaluate((flow) => {
      const { RED } = window;
      const loaded = RED.nodes.node("lingp-heater-controller").copy;
      const imported = () => RED.nodes.import(structuredClone(flow), { generateIds: true }).nodes;
      return [
        loaded,
        ...[imported(), imported()].map((nodes) => nodes.find(({ type }) => type === "lingp-controller").copy),
      ];
    }, flow);
    assert.equal(copies[0], "example");
    assert.equal(new Set(copies).size, 3);
  });

  assert.deepEqual(faults, []);
});
