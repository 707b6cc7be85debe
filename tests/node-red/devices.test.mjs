// Devices' own topics and payloads, with no node between them and lingp's.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { until } from "../support/until.mjs";
import { PERIOD, ovenModel } from "./oven.mjs";
import { exampleFlow, startRig } from "./rig.mjs";

const saved = JSON.stringify(ovenModel(true));
const WORDS = { name: "heater", words: "OFF=0, ON=100", safe: "0" };
let rig;
before(async () => (rig = await startRig()));
after(() => rig?.close());

let copies = 0;
/** The example's node of this kind alone. It hears the devices' topics too. */
async function deploy(kind, form) {
  const example = (await exampleFlow(rig)).filter(({ type }) => type === kind || !type.startsWith("lingp-"));
  const listener = example.find(({ type }) => type === "mqtt in");
  const more = ["zigbee2mqtt", "tele", "stat", "cmnd", "ha"].map((id) => ({ ...listener, id, topic: `${id}/#` }));
  const shared = { copy: `copy ${++copies}`, period: PERIOD, staleAfter: 3600, options: "", saved, mode: "auto" };
  await rig.deploy([...example, ...more], { [kind]: { ...shared, ...form } });
}

function sentOn(command) {
  const from = rig.broker.heard.length;
  return () => rig.broker.heard.slice(from).flatMap(({ topic, text }) => (topic === command ? text : []));
}

const DEVICES = {
  Zigbee2MQTT: {
    heater: { topic: "zigbee2mqtt/plug", path: "state", command: "zigbee2mqtt/plug/set/state" },
    temp: { topic: "zigbee2mqtt/hall", path: "temperature" },
    neighbour: { topic: "zigbee2mqtt/yard", path: "temperature" },
    reading: (temperature) => ({ battery: 90, temperature }),
    state: (state) => ({ linkquality: 80, state }),
  },
  Tasmota: {
    heater: { topic: "stat/oven/POWER", command: "cmnd/oven/POWER" },
    temp: { topic: "tele/oven/SENSOR", path: "DS18B20.Temperature" },
    neighbour: { topic: "tele/yard/SENSOR", path: "DS18B20.Temperature" },
    reading: (Temperature) => ({ Time: "2024-03-04T08:00:00", DS18B20: { Temperature }, TempUnit: "C" }),
    state: (state) => state,
  },
  "Home Assistant": {
    heater: { topic: "ha/switch/oven/state", command: "ha/switch/oven/command" },
    temp: { topic: "ha/sensor/oven/state" },
    neighbour: { topic: "ha/sensor/yard/state" },
    reading: String,
    state: (state) => state.toLowerCase(),
  },
};

const rowsOf = ({ heater, temp, neighbour }) => ({
  inputSignals: [{ ...WORDS, ...heater }],
  outputSignals: [{ name: "temp", reference: "60", ...temp }],
  otherSignals: [{ name: "neighbour", ...neighbour }],
});

for (const [name, device] of Object.entries(DEVICES)) {
  const { heater, temp, neighbour, reading, state } = device;
  test(`${name}: two sensors are read, and a plug is switched by its words until it says that it is off`, async () => {
    const { broker } = rig;
    await deploy("lingp-controller", rowsOf(device));
    const sent = sentOn(heater.command);
    const first = rig.insist(neighbour.topic, reading(4), broker.next("seen/plan"));
    assert.ok(Math.abs((await rig.insist(temp.topic, reading(31.5), first)).estimate.temp.mean - 31.5) < 0.01);
    await until(() => sent().includes("ON"));

    broker.publish(heater.topic, state("ON"));
    broker.publish("oven/mode", "off");
    await rig.status("lingp-controller", /^off, but heater is not at its safe value/);
    broker.publish(heater.topic, state("OFF"));
    await rig.status("lingp-controller", /^off$/);
    assert.deepEqual([sent().at(-1), new Set(sent())], ["OFF", new Set(["ON", "OFF"])]);
  });
}

test("the recorder excites a plug by its words, and logs two sensors whose keys are the same", async () => {
  const { heater, temp, neighbour, reading } = DEVICES.Zigbee2MQTT;
  await deploy("lingp-recorder", { ...rowsOf(DEVICES.Zigbee2MQTT), rows: 5000, hold: 2, file: "zigbee.csv" });
  const sent = sentOn(heater.command);
  await rig.insist("oven/recorder", "excite", rig.status("lingp-recorder", /^exciting/));
  rig.broker.publish(temp.topic, reading(21.5));
  rig.broker.publish(neighbour.topic, reading(4));
  await until(() => /,100,21\.5,4\n/.test(readFileSync(join(rig.nodeRed.userDir, "zigbee.csv"), "utf8")));
  await until(() => sent().lastIndexOf("OFF") > sent().indexOf("ON"));
  assert.deepEqual(new Set(sent()), new Set(["ON", "OFF"]));
});

test("a path that is missing or wrong, and a value with no word, are named", async () => {
  const { temp, neighbour, reading } = DEVICES.Tasmota;
  const rows = rowsOf({ ...DEVICES.Tasmota, temp: { topic: temp.topic }, neighbour: { ...neighbour, path: "AM2301" } });
  await deploy("lingp-controller", rows);
  const refusal = async (topic, payload) => (await rig.insist(topic, payload, rig.broker.next("seen/error"))).message;
  assert.match(await refusal(temp.topic, reading(20)), /Give "temp" a Path into it. Its keys are: Time, DS18B20/);
  await rig.insist(neighbour.topic, reading(4), rig.nodeRed.logged(/"neighbour" has nothing at its Path, AM2301/));
  assert.match(await refusal("oven/options", { inputs: { heater: { levels: [0, 50] } } }), /no word for 50/);

  for (const [heater, cause] of [
    [{ safe: "5" }, /"heater" has no word for 5\./],
    [{ words: "OFF, ON" }, /The words of "heater": Expected pairs/],
    [{ command: "cmnd/+/POWER" }, /must hold no \+ or #/],
  ]) {
    await deploy("lingp-controller", rowsOf({ ...DEVICES.Tasmota, heater }));
    await rig.nodeRed.logged(cause);
  }
});
