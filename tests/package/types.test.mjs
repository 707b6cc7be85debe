// The declarations that are not generated agree with Rust, and with what the package returns.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import ts from "typescript";
import { root } from "../../scripts/shell.mjs";
import { installDir, lingp } from "../support/installed.mjs";

const entry = join(installDir, "node_modules/lingp/pkg/index.d.cts");
const program = ts.createProgram([entry], { strict: true, lib: ["lib.es2022.d.ts"], types: [] });
const checker = program.getTypeChecker();
const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)));
const declared = new Map(exported.map((symbol) => [symbol.name, checker.getDeclaredTypeOfSymbol(symbol)]));

const shown = (type) => checker.typeToString(type);

test("the error codes are Rust's, and those of the JavaScript layer", () => {
  const ofRust = [...readFileSync(join(root, "src/base/error.rs"), "utf8").matchAll(/Self::\w+ => "(\w+)"/g)];
  const ofJavaScript = ["freed", "notInitialised", "unsupported", "internal"];
  const codes = [...ofRust.map(([, code]) => code), ...ofJavaScript];
  const literals = declared.get("LingpErrorCode").types.map(({ value }) => value);
  assert.deepEqual(literals.sort(), codes.sort());
});

/** Where a value is not of a declared type, or has a field that is not declared. */
function misfits(value, type, path) {
  if (type.isUnion()) {
    const each = type.types.map((one) => misfits(value, one, path));
    return each.some((found) => found.length === 0) ? [] : each.at(-1);
  }
  const misfit = [`${path} is not ${shown(type)}`];
  if (!(type.flags & ts.TypeFlags.Object) && !type.isIntersection()) {
    return [typeof value, String(value), JSON.stringify(value)].includes(shown(type)) ? [] : misfit;
  }
  if (typeof value !== "object" || value === null) return misfit;
  if (type.symbol?.name === "Float64Array") return value instanceof Float64Array ? [] : misfit;
  if (checker.isArrayLikeType(type)) {
    const item = type.getNumberIndexType();
    return Array.isArray(value) ? value.flatMap((one) => misfits(one, item, `${path}[]`)) : misfit;
  }
  return [...new Set([...Object.keys(value), ...type.getProperties().map(({ name }) => name)])].flatMap((name) => {
    const property = type.getProperty(name);
    const field = property ? checker.getTypeOfSymbol(property) : type.getStringIndexType();
    return field ? misfits(value[name], field, `${path}.${name}`) : [`${path}.${name} is not declared`];
  });
}

test("results that are put together by hand are as declared", () => {
  const data = lingp.paperLog({ trainingSize: 150, seed: 1 });
  const model = lingp.Model.fit(data);
  const controller = new lingp.Controller(model, {
    outputs: { y: { min: 5 } },
    variables: { z: { min: 0 } },
    cost: "z",
  });
  const x = model.info.regressors.map(() => 0);
  const loop = new lingp.Loop(controller, { period: 1, safe: { u: 0 }, initial: { y: 0 } });
  loop.read("y", 0, 0);
  const results = {
    LoopSample: { ...loop.tick(0), alerts: loop.tick(99_000).alerts },
    LoopOptions: loop.options,
    ModelInfo: model.info,
    Prediction: model.predict(x).y,
    Linearization: model.linearize(x).y,
    Simulation: model.simulate(data).y,
    Validation: model.validate(data).y,
    StepResult: controller.step({ measured: { y: 0 }, reference: { y: 0 }, trace: true }),
    ControllerOptions: controller.options,
    StepResponse: model.stepResponse({ steps: 2 }),
    StateSpace: model.stateSpace(),
    Log: lingp.readLog("time,u [V]\n0,1\n1,2\n2,4"),
    ExperimentResult: lingp.runExperiment({ trainingSize: 50, steps: 2, seed: 1 }),
  };
  const found = Object.entries(results).flatMap(([name, value]) => misfits(value, declared.get(name), name));
  assert.deepEqual([...new Set(found)], []);
  assert.equal(misfits({ mean: "1", extra: 1 }, declared.get("Prediction"), "").length, 3);
});
