// Node 20 aborts if it deoptimises a function while a wasm call that it inlined there is making a JavaScript value.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import binaryen from "binaryen";
import { installDir, scratchDir } from "../support/installed.mjs";

test("no export of the wasm returns a lone reference", () => {
  const module = binaryen.readBinary(readFileSync(join(installDir, "node_modules/lingp/pkg/lingp.wasm")));
  const functions = Array.from({ length: module.getNumExports() }, (_, i) => module.getExportByIndex(i))
    .map(binaryen.getExportInfo)
    .filter(({ kind }) => kind === binaryen.ExternalFunction)
    .map(({ name, value }) => ({ ...binaryen.getFunctionInfo(module.getFunction(value)), name }));
  const namesWhere = (key) => functions.filter((each) => each[key] === binaryen.externref).map(({ name }) => name);
  assert.deepEqual([namesWhere("params"), namesWhere("results")], [["onPanic"], []]);
});

// The core calls Map's `set` as it builds a step's details.
const SCRIPT = `
import { Controller, Model, paperLog, paperPreset } from "lingp";
const controller = new Controller(Model.fit(paperLog({ trainingSize: 50, seed: 1 }), paperPreset().fit));
const step = () => controller.step({ measured: { y: 0 }, reference: { y: 0 }, trace: true });
const { details } = Controller.handleOf(controller).get();
%PrepareFunctionForOptimization(details);
for (let i = 0; i < 5; i++) step();
%OptimizeFunctionOnNextCall(details);
step();
const { set } = Map.prototype;
Map.prototype.set = function (key, value) {
  if (key === "violations") {
    %DeoptimizeFunction(details);
    console.log("deoptimised");
  }
  return set.call(this, key, value);
};
console.log(step().status);
`;

test("a step outlives the deoptimisation of its caller", (t) => {
  const script = join(scratchDir(t), "step.mjs");
  writeFileSync(script, SCRIPT);
  const { stdout, stderr } = spawnSync(process.execPath, ["--allow-natives-syntax", script], { encoding: "utf8" });
  assert.equal(stdout, "deoptimised\nsolved\n", stderr);
});
