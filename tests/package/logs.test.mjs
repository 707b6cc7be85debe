// readLog as JavaScript users call it: lists of files, workbooks, and the way from a real kind of export to a loop.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { root } from "../../scripts/shell.mjs";
import { lingp } from "../support/installed.mjs";

const { Controller, Model, readLog } = lingp;

const MINUTE = 60;
const DAY = 1440 * MINUTE;

/** A room with an electric radiator, simulated in steps of ten seconds. */
function createRoom() {
  const room = { time: 0, radiator: 0, air: 18 };
  const weather = () => 4 + 4 * Math.sin((2 * Math.PI * room.time) / DAY) + 2 * Math.sin(room.time / DAY);
  const advance = (heater) => {
    room.radiator += (10 * (heater - room.radiator)) / (10 * MINUTE);
    room.air += (10 * (weather() + 30 * room.radiator - room.air)) / (360 * MINUTE);
    room.time += 10;
  };
  return { room, weather, advance };
}

/** What Home Assistant's History panel downloads: each entity in turn, with a row only where its state changed. */
function recordHistory({ room, weather, advance }, days) {
  let seed = 7;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const rows = { "switch.heater": [], "sensor.room": [], "sensor.outside": [] };
  const write = (entity, state) => {
    const stamp = new Date(Date.UTC(2024, 0, 8) + 1000 * (room.time + random())).toISOString();
    if (rows[entity].at(-1)?.state !== state) rows[entity].push({ state, stamp });
  };
  let heater = 0;
  let nextSwitch = 0;
  while (room.time < days * DAY) {
    if (room.time >= nextSwitch) {
      heater = room.air > 24 ? 0 : room.air < 16 ? 1 : 1 - heater;
      nextSwitch = room.time + (15 + 90 * random()) * MINUTE;
    }
    const isRestarting = room.time >= DAY && room.time < DAY + 20 * MINUTE;
    write("switch.heater", isRestarting ? "unavailable" : heater ? "on" : "off");
    if (room.time % MINUTE === 0) write("sensor.room", isRestarting ? "unavailable" : room.air.toFixed(1));
    if (room.time % (30 * MINUTE) === 0) write("sensor.outside", weather().toFixed(1));
    advance(heater);
  }
  const lines = Object.entries(rows).flatMap(([entity, own]) =>
    own.map((row) => `${entity},${row.state},${row.stamp}`),
  );
  return ["entity_id,state,last_changed", ...lines, ""].join("\n");
}

test("a Home Assistant history goes to a model and a loop in five lines", () => {
  const plant = createRoom();
  const history = recordHistory(plant, 4);
  const [heater, room, outside] = ["switch.heater", "sensor.room", "sensor.outside"];
  const rounded = (value) => Number(value.toFixed(1));
  const readings = () => ({
    measured: { [room]: rounded(plant.room.air) },
    disturbances: { [outside]: rounded(plant.weather()) },
  });

  const { columns, sampleTime } = readLog(history);
  const model = Model.fit(columns, { inputs: [heater], disturbances: [outside], outputs: [room] });
  const controller = new Controller(model, { inputs: { [heater]: { levels: [0, 1] } } });
  controller.reset(columns);
  const step = () => controller.step({ ...readings(), reference: { [room]: 21 } }).inputs[heater];

  assert.ok(sampleTime >= MINUTE && sampleTime <= 15 * MINUTE, `the period is ${sampleTime} s`);
  const missing = columns[room].filter(Number.isNaN).length * sampleTime;
  assert.ok(missing > 0 && missing <= 40 * MINUTE, `${missing} s are missing, for a restart of 20 minutes`);

  const start = plant.room.time;
  const errors = [];
  while (plant.room.time < start + DAY / 2) {
    const position = step();
    assert.ok(position === 0 || position === 1);
    for (let held = 0; held < sampleTime; held += 10) plant.advance(position);
    if (plant.room.time > start + DAY / 6) errors.push(Math.abs(plant.room.air - 21));
  }
  assert.ok(Math.max(...errors) < 0.5, `the room strays by ${Math.max(...errors)} K`);
});

test("a list may mix text and bytes, and a message names its file", () => {
  const heater = "time,heater\n0,off\n25,on\n";
  const room = Buffer.from("xtime,room\n0,20\n10,20\n20,20\n30,20.5\n").subarray(1);
  const { columns, names, sampleTime } = readLog([heater, room]);
  assert.deepEqual([names, sampleTime], [["time", "heater", "room"], 10]);
  // On from 25 s, which is half of the period that starts at 20 s.
  assert.deepEqual(columns.heater, Float64Array.of(0, 0, 0.5, 1));
  assert.deepEqual(readLog([room]), readLog(room));
  assert.throws(() => readLog([heater, ""]), { code: "invalidLog", message: /^File 2: .*empty/ });
  assert.throws(() => readLog([heater, 7]), { code: "invalidLog", message: /^file\[1\] must be/ });
  assert.throws(() => readLog([]), { code: "invalidLog", message: /empty/ });
  assert.throws(() => readLog(new Array(2 ** 32 - 1)), { code: "tooLarge" });
});

test("a workbook's result lists its sheets", () => {
  const workbook = readFileSync(join(root, "tests/fixtures/workbooks/openpyxl.xlsx"));
  const { format } = readLog(workbook);
  assert.deepEqual([format.sheet, format.sheets], ["R&D run", ["Notes", "R&D run", "Split", "Elapsed", "Pasted"]]);
  assert.equal(readLog(workbook, { sheet: "Elapsed" }).sampleTime, 36_000);
  assert.throws(() => readLog(workbook.toString()), { code: "invalidLog", message: /Pass the file's bytes/ });
  assert.equal("sheet" in readLog("u\n1\n").format, false);
});

test("a log says when it starts, and which of its resampled columns were switches", () => {
  const startOf = (times, options) => {
    const { start, isUtc } = lingp.readLog(
      `time,y\n${times.map((time, row) => `${time},${row}`).join("\n")}`,
      options,
    ).format;
    return [start, isUtc];
  };
  const morning = Date.UTC(2025, 0, 6, 7) / 1000;
  const minutes = (write) => [0, 1, 2].map(write);
  assert.deepEqual(startOf(minutes((m) => `2025-01-06T08:0${m}:00+01:00`)), [morning, true]);
  assert.deepEqual(
    startOf(
      minutes((m) => `2025-01-06 07:0${m}:00`),
      { sampleTime: 30 },
    ),
    [morning, false],
  );
  assert.deepEqual(startOf(minutes((m) => 1000 * (morning + 60 * m))), [morning, true]);
  assert.deepEqual(startOf(minutes((m) => `07:0${m}:00`)), [7 * 3600, false]);
  assert.deepEqual(startOf(minutes((m) => 60 * m)), [undefined, undefined]);

  assert.deepEqual(startOf(minutes((m) => `01/06/2025 07:0${m}:00`)), [7 * 3600, false]);

  // The grid begins where all signals have begun.
  const room = Array.from({ length: 30 }, (_, m) => `room,${m},2025-01-06T07:${10 + m}:00Z`);
  const heater = ["on,2025-01-06T07:00:00Z", "off,2025-01-06T07:22:00Z", "on,2025-01-06T07:38:00Z"];
  const file = ["entity_id,state,last_changed", ...heater.map((row) => `heater,${row}`), ...room].join("\n");
  const { columns, format } = lingp.readLog(file, { sampleTime: 300 });
  const minuteOf = (row) => (format.start + columns.last_changed[row] - morning) / 60;
  assert.deepEqual([minuteOf(3) - 10, format.switches], [columns.room[3], ["heater"]]);
});
