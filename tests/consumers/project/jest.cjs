/* global expect, test */
const { readFileSync, writeFileSync } = require("node:fs");
const lingp = require("lingp");
const slim = require("lingp/slim");
const { bothEntries } = require("./checks.js");

test("both entries run where jsdom has hidden Node's globals", async () => {
  expect([typeof document, typeof TextDecoder]).toEqual(["object", "undefined"]);
  const report = await bothEntries(lingp, slim, readFileSync(require.resolve("lingp/lingp.wasm")));
  writeFileSync("report.json", JSON.stringify(report));
}, 600_000);

test("results equal plain values, and text beyond ASCII arrives", () => {
  expect(lingp.readLog("Température,€\n1,2\n3,4").columns).toStrictEqual({
    Température: Float64Array.of(1, 3),
    "€": Float64Array.of(2, 4),
  });
});
