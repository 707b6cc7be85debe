// What goes into the wasm and comes out of it arrives intact.
import assert from "node:assert/strict";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { lingp } from "../support/installed.mjs";

const { Controller, Model, readLog } = lingp;
const data = lingp.paperLog({ trainingSize: 80, seed: 1 });
const preset = lingp.paperPreset();
const model = Model.fit(data, preset.fit);
const request = { measured: { y: 0.1 }, reference: { y: -0.3 } };
const firstStep = (change, options) =>
  new Controller(model, { ...preset.controller, ...options }).step({ ...request, ...change });

test("names such as __proto__ are just names", () => {
  const [y, u] = ["__proto__", "constructor"];
  const { columns } = readLog(`${y},${u}\n${Array.from(data.y, (value, row) => `${value},${data.u[row]}`).join("\n")}`);
  assert.deepEqual(columns, { [y]: data.y, [u]: data.u });

  const renamed = Model.fromJSON(Model.fit(columns, { ...preset.fit, inputs: [u], outputs: [y] }).toJSON());
  assert.deepEqual(renamed.info.outputs, { [y]: model.info.outputs.y });
  assert.deepEqual(renamed.predict([0, 0.5]), { [y]: model.predict([0, 0.5]).y });
  assert.deepEqual(renamed.simulate(columns), { [y]: model.simulate(data).y });

  const { inputs, outputs } = preset.controller;
  const controller = new Controller(renamed, {
    ...preset.controller,
    inputs: { [u]: inputs.u },
    outputs: { [y]: outputs.y },
  });
  const result = controller.step({ measured: { [y]: 0.1 }, reference: { [y]: -0.3 }, trace: true });
  const expected = firstStep();
  assert.deepEqual(result.inputs, { [u]: expected.inputs.u });
  assert.deepEqual(result.plan.mean, { [y]: expected.plan.mean.y });
  assert.deepEqual(Object.keys(result.trace[0].nominal.mean), [y]);
  assert.deepEqual(Object.keys(controller.options.outputs), [y]);
});

test("a column may be any array-like, null is NaN, and unused columns may hold anything", () => {
  const saved = (columns) => Model.fit(columns, preset.fit).toJSON();
  const loose = { u: { ...data.u, length: data.u.length }, y: [...data.y].with(9, null), note: ["a"], more: 1n };
  assert.deepEqual(saved(loose), saved({ u: data.u, y: data.y.with(9, NaN) }));
});

test("values from another realm are accepted", () => {
  const foreign = (value) => runInNewContext(`(${JSON.stringify(value)})`);
  const controller = new Controller(model, foreign(preset.controller));
  assert.deepEqual(controller.step(foreign(request)).plan, firstStep().plan);
  assert.deepEqual(readLog(runInNewContext("Uint8Array.of(117, 10, 49, 10, 50).buffer")).columns, {
    u: Float64Array.of(1, 2),
  });
});

test("in options, typed arrays are lists and undefined is absent", () => {
  const { hyperparameters } = model.info.outputs.y;
  const y = { ...hyperparameters, lengthScales: Float64Array.from(hyperparameters.lengthScales) };
  const given = Model.fit(data, { ...preset.fit, hyperparameters: { y }, seed: undefined, unknown: undefined });
  assert.deepEqual(given.info.outputs.y.hyperparameters, hyperparameters);
});

test("a series may be a number, a short list or a list far longer than the horizon", () => {
  const { plan } = firstStep();
  for (const y of [[-0.3], new Float64Array(100_000).fill(-0.3)])
    assert.deepEqual(firstStep({ reference: { y } }).plan, plan);
  const lastDiffers = new Array(preset.controller.horizon).fill(-0.3).with(-1, -0.2);
  assert.notDeepEqual(firstStep({ reference: { y: lastDiffers } }).plan, plan);
});

test("a result has each number in its place", () => {
  const variables = { each: { min: 2 }, once: { min: 3, perStep: false } };
  const result = firstStep({}, { horizon: 5, variables, cost: "each + once" });
  const { inputs, status, plan, cost, violations, warnings, iterations, timing, alerts, estimate, ...rest } = result;
  assert.deepEqual(alerts, []);
  assert.ok(Math.abs(estimate.y.mean - request.measured.y) < 1e-9 && estimate.y.std > 0);
  assert.deepEqual(
    { status, violations, warnings, rest },
    { status: "solved", violations: [], warnings: [], rest: {} },
  );
  assert.deepEqual(inputs, { u: plan.inputs.u[0] });
  assert.deepEqual([...plan.variables.each, ...plan.variables.once].map(Math.round), [2, 2, 2, 2, 2, 3, 3, 3, 3, 3]);
  const { mean, std } = model.predict([plan.mean.y[3], plan.inputs.u[4]]).y;
  assert.ok(Math.abs(plan.mean.y[4] - mean) < 1e-9 && Math.abs(plan.std.y[4] - std) < 1e-9);
  assert.ok(cost > 24.9 && Number.isInteger(iterations) && iterations > 0);
  assert.ok(timing.totalMs >= timing.modelMs + timing.subproblemMs);
});

test("violations, warnings and the trace come only with the step that has them", () => {
  const controller = new Controller(model, preset.controller);
  const traced = controller.step({ ...request, trace: true });
  assert.equal(traced.trace.length, traced.iterations);
  assert.ok(traced.trace[0].predicted.inputs.u instanceof Float64Array);
  assert.match(controller.step({ ...request, measured: { y: null } }).warnings.join(), /y/);

  controller.configure({ outputs: { y: { min: 5, max: null } } });
  const infeasible = controller.step(request);
  assert.equal(infeasible.status, "infeasible");
  assert.ok(infeasible.violations.some(({ constraint }) => constraint === "outputs.y.min"));
  assert.ok(!("trace" in infeasible));
});

test("configure changes what a request may hold and what a result holds", () => {
  const controller = new Controller(model, preset.controller);
  controller.configure({ horizon: 20, parameters: ["cap"], constraints: ["u <= cap"] });
  assert.equal(controller.options.horizon, 20);
  assert.throws(() => (controller.options.inputs.u.max = 9), TypeError);
  const { plan } = controller.step({ ...request, parameters: { cap: 0.25 } });
  assert.equal(plan.inputs.u.length, 20);
  assert.ok(Math.max(...plan.inputs.u) < 0.2501);
});

test("saved state restores from an object or from text, with infinite limits", () => {
  const controller = new Controller(model, { ...preset.controller, outputs: { y: { weight: 10, max: Infinity } } });
  controller.step(request);
  const copies = [Controller.fromJSON(controller.toJSON()), Controller.fromJSON(JSON.stringify(controller))];
  const { plan } = controller.step(request);
  for (const copy of copies) {
    assert.deepEqual(copy.options, controller.options);
    assert.deepEqual(copy.step(request).plan, plan);
  }
});

test("readLog reports the columns in the file's order, and how it read them", () => {
  const { names, columns, sampleTime, format } = readLog(Buffer.from("time;b;a\n0;1,5;2\n2;2,5;\n4;3,5;4\n"));
  assert.deepEqual(names, ["time", "b", "a"]);
  assert.deepEqual(columns.a, Float64Array.of(2, NaN, 4));
  assert.deepEqual([sampleTime, format.separator, format.decimal], [2, ";", ","]);
});

test("JSON.stringify writes every typed array of a result as a list, and they stay plain typed arrays", () => {
  const result = firstStep({ trace: true });
  const { y } = result.plan.mean;
  assert.deepEqual(y, Float64Array.from(y));
  assert.equal(JSON.stringify(y), JSON.stringify([...y]));
  const written = JSON.parse(JSON.stringify({ ...result }));
  assert.deepEqual(written.plan.mean, { y: [...y] });
  assert.deepEqual(written.trace[0].nominal.inputs, { u: [...result.trace[0].nominal.inputs.u] });

  const excited = lingp.excitation({ rows: 5, inputs: { u: { min: 0, max: 1 } } });
  for (const other of [result, data, excited, model.simulate(data)]) assert.doesNotMatch(JSON.stringify(other), /"0":/);
  assert.equal(JSON.stringify(readLog("a,b\n1,2\n3,\n5,6").columns), '{"a":[1,3,5],"b":[2,null,6]}');
});

test("half a surrogate pair in an option is reported like any other wrong name", () => {
  assert.throws(() => new Controller(model, { "horizon\ud800": 3 }), { message: /Did you mean "horizon"/ });
});
