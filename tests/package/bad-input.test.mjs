// Bad input gets a LingpError that names the cause, and what it was passed to stays usable.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { lingp } from "../support/installed.mjs";

const { Controller, LingpError, Model, fitInWorker, readLog } = lingp;
const data = lingp.paperLog({ trainingSize: 60, seed: 1 });
const preset = lingp.paperPreset();
const model = Model.fit(data, preset.fit);
const request = { measured: { y: 0.1 }, reference: { y: [-0.2, -0.3] } };

const fit = (options, columns) => Model.fit({ ...data, ...columns }, { ...preset.fit, ...options });
const control = (options) => new Controller(model, { ...preset.controller, ...options });
const planOf = (controller) => controller.step(request).plan;
const expectedPlan = planOf(control());

const refusal = (code, pattern) => (error) => {
  assert.ok(error instanceof LingpError, error);
  assert.equal(error.code, code, error.message);
  assert.match(error.message, pattern);
  return true;
};

function cyclic() {
  const solver = {};
  solver.self = solver;
  return solver;
}

function throwing(key) {
  return Object.defineProperty({}, key, { enumerable: true, get: () => assert.fail("from a getter") });
}

const ENORMOUS = { length: 2 ** 40 };

describe("Model.fit", () => {
  const constant = data.u.map(() => 0.5);
  const cases = [
    ["a misspelt option", () => fit({ kernal: "matern32" }), "invalidOption", /kernal.*Did you mean "kernel"/],
    ["a misspelt choice", () => fit({ kernel: "matern23" }), "invalidOption", /Did you mean "matern32"/],
    ["a misspelt signal", () => fit({ inputs: ["U"] }), "invalidData", /"U".*Did you mean "u"/],
    ["an inherited name", () => fit({ inputs: ["toString"] }), "invalidData", /no column "toString"/],
    ["a wrong type", () => fit({ inputs: "u" }), "invalidOption", /inputs.*list/],
    ["NaN", () => fit({ lags: { u: NaN } }), "invalidOption", /lags\.u.*NaN/],
    ["a function", () => fit({ mean: () => 0 }), "invalidOption", /mean.*function/],
    ["a BigInt", () => fit({ seed: 1n }), "invalidOption", /seed.*BigInt/],
    ["a Map", () => fit({ lags: new Map([["u", 2]]) }), "invalidOption", /lags.*Map/],
    ["a cycle", () => fit({ lags: cyclic() }), "invalidOption", /lags\.self contains itself/],
    ["a callback that is none", () => fit({ onProgress: true }), "invalidOption", /onProgress.*function/],
    ["unequal columns", () => fit({}, { u: data.u.slice(1) }), "invalidData", /differ in length/],
    ["too few rows", () => fit({}, { u: [0, 1], y: [1, 0] }), "invalidData", /rows/],
    ["a constant input", () => fit({}, { u: constant }), "invalidData", /"u".*(constant|never)/],
    ["text in a column", () => fit({}, { u: [...data.u].with(3, "0.5") }), "invalidData", /data\.u\[3\].*"0\.5"/],
    ["an infinite value", () => fit({}, { y: data.y.with(7, Infinity) }), "invalidData", /Row 7.*"y"/],
    ["an enormous column", () => fit({}, { y: ENORMOUS }), "tooLarge", /data\.y.*1000000 rows/],
    ["an enormous list", () => fit({ inputs: new Array(2 ** 32 - 1) }), "tooLarge", /inputs/],
    ["too many regressors", () => fit({ lags: 33 }), "tooLarge", /64/],
    ["a getter that throws", () => Model.fit(throwing("y")), "invalidData", /from a getter/],
  ];
  for (const [name, call, code, pattern] of cases) test(name, () => assert.throws(call, refusal(code, pattern)));

  test("too many rows for a dense GP", () => {
    const long = lingp.paperLog({ trainingSize: 5001, seed: 1 });
    assert.throws(() => fit({ approximation: "none" }, long), refusal("tooLarge", /5000/));
  });

  test("a callback that throws stops it, here and in a worker", async () => {
    const cause = new Error("enough");
    const onProgress = () => {
      throw cause;
    };
    const expected = { name: "LingpError", code: "cancelled", cause };
    assert.throws(() => fit({ onProgress }), expected);
    assert.throws(() => lingp.runExperiment({ trainingSize: 50, onProgress }), expected);
    await assert.rejects(fitInWorker(data, { ...preset.fit, onProgress }), expected);
  });

  test("a signal that has already aborted", async () => {
    await assert.rejects(fitInWorker(data, { signal: AbortSignal.abort("why") }), { code: "cancelled", cause: "why" });
  });
});

describe("controller options", () => {
  const cases = [
    ["a misspelt option", { horizont: 5 }, "invalidOption", /horizont.*Did you mean "horizon"/],
    ["a misspelt nested option", { inputs: { u: { maxmove: 1 } } }, "invalidOption", /Did you mean "maxMove"/],
    ["a misspelt signal", { outputs: { Y: { weight: 1 } } }, "invalidOption", /"Y".*Did you mean "y"/],
    ["a wrong type", { horizon: "12" }, "invalidOption", /horizon/],
    ["min above max", { inputs: { u: { min: 1, max: -1 } } }, "invalidOption", /inputs\.u.*m(in|ax)/],
    ["a fractional horizon", { horizon: 2.5 }, "invalidOption", /horizon.*whole/],
    ["a horizon of 0", { horizon: 0 }, "invalidOption", /horizon/],
    ["an enormous horizon", { horizon: 1e9 }, "tooLarge", /horizon.*1000/],
    ["an infinite horizon", { horizon: Infinity }, "invalidOption", /horizon/],
    ["a limit of NaN", { outputs: { y: { max: NaN } } }, "invalidOption", /outputs\.y\.max.*NaN/],
    ["a cost that is not convex", { cost: "-abs(u)" }, "notConvex", /abs/],
  ];
  for (const [name, options, code, pattern] of cases) {
    test(name, () => {
      assert.throws(() => control(options), refusal(code, pattern));
      const controller = control();
      assert.throws(() => controller.configure(options), refusal(code, pattern));
      assert.deepEqual(controller.options, control().options);
      assert.deepEqual(planOf(controller), expectedPlan);
    });
  }

  test("a formula's error points into it as JavaScript indexes a string", () => {
    const cost = "`🌡` + ?";
    const expected = { code: "invalidFormula", formula: cost, position: cost.indexOf("?") };
    assert.throws(() => control({ parameters: ["🌡"], cost }), expected);
  });

  test("limits of ±1e9 and Infinity act as none", () => {
    const planWithin = (limit) => planOf(control({ outputs: { y: { weight: 10, min: -limit, max: limit } } }));
    const unlimited = planOf(control({ outputs: { y: { weight: 10 } } }));
    assert.deepEqual(planWithin(1e9), unlimited);
    assert.deepEqual(planWithin(Infinity), unlimited);
  });
});

describe("Controller.step", () => {
  const cases = [
    ["a misspelt field", { referense: { y: 0 } }, /"referense".*Did you mean "reference"/],
    ["a misspelt signal", { reference: { Y: 0 } }, /"Y" in reference.*Did you mean "y"/],
    ["a missing reading", { measured: {} }, /measured.*y/],
    ["a missing reference", { reference: undefined }, /reference.*y/],
    ["a reading as text", { measured: { y: "0.1" } }, /measured\.y must be a number/],
    ["a list of readings", { measured: { y: [0.1] } }, /measured\.y must be a number/],
    ["an infinite reading", { measured: { y: Infinity } }, /measured.*y/],
    ["NaN in a reference", { reference: { y: [0, NaN] } }, /reference.*y/],
    ["null in a reference", { reference: { y: [0, null] } }, /reference\.y\[1\].*null/],
    ["an empty reference", { reference: { y: [] } }, /reference\.y.*empty/],
    ["an enormous reference of nothing", { reference: { y: ENORMOUS } }, /reference\.y\[0\]/],
    ["an applied input of null", { applied: { u: null } }, /applied\.u.*null/],
    ["a trace that is no boolean", { trace: 1 }, /trace.*true or false/],
    ["a getter that throws", { measured: throwing("y") }, /from a getter/],
  ];
  for (const [name, change, pattern] of cases) {
    test(name, () => {
      const controller = control();
      assert.throws(() => controller.step({ ...request, ...change }), refusal("invalidRequest", pattern));
      assert.deepEqual(planOf(controller), expectedPlan);
    });
  }

  test("a getter that uses the controller", () => {
    const controller = control();
    const stepWith = (get) =>
      controller.step({ ...request, measured: Object.defineProperty({}, "y", { enumerable: true, get }) });
    assert.throws(() => stepWith(() => controller.step(request)), refusal("invalidRequest", /getter/));
    assert.throws(() => stepWith(() => controller.configure({ horizon: 3 })), refusal("invalidRequest", /getter/));
    assert.deepEqual(planOf(controller), expectedPlan);
    assert.throws(() => stepWith(() => controller.free()), refusal("freed", /Controller/));
  });
});

test("whatever is passed anywhere, only a LingpError is thrown, and nothing is damaged", async () => {
  const { proxy: revoked, revoke } = Proxy.revocable({}, {});
  revoke();
  const throwsRevoked = new Proxy(
    {},
    {
      ownKeys: () =>
        Reflect.apply(
          function () {
            throw this;
          },
          revoked,
          [],
        ),
    },
  );
  const primitives = [undefined, null, true, -1, 0.5, NaN, Infinity, 1e308, 1n, "", "text", "\ud800", Symbol("s")];
  const lists = [[], [[]], [null], [NaN, 1n], new Array(2 ** 32 - 1), ENORMOUS, new BigInt64Array(2)];
  const objects = [{}, Object.create(null), () => {}, new Date(), new Map(), new DataView(new ArrayBuffer(8))];
  const traps = [cyclic(), throwing("length"), throwing("y"), revoked, throwsRevoked, Object.create(Model.prototype)];

  const controller = control();
  const calls = [
    (x) => readLog(x),
    (x) => readLog("u,y\n1,2\n", x),
    (x) => Model.fit(x),
    (x) => Model.fit([data, x], preset.fit),
    (x) => Model.fit(data, x),
    (x) => fit({}, { u: x }),
    ...["inputs", "lags", "mean", "hyperparameters", "seed"].map((key) => (x) => fit({ [key]: x })),
    (x) => fitInWorker(x),
    (x) => fitInWorker({ u: [], y: [] }, { signal: x }),
    (x) => new Model(x),
    (x) => Model.fromJSON(x),
    ...["predict", "linearize", "covers", "simulate", "validate"].map((method) => (x) => model[method](x)),
    (x) => model.predict([0, x]),
    (x) => model.simulate(data, { warmup: x }),
    (x) => Model.prototype.predict.call(x, [0, 0]),
    (x) => new Controller(x),
    (x) => new Controller(model, x),
    ...["horizon", "inputs", "sigmas", "constraints", "cost", "solver"].map((key) => (x) => control({ [key]: x })),
    (x) => Controller.fromJSON(x),
    (x) => controller.step(x),
    ...["measured", "reference", "applied"].map((key) => (x) => controller.step({ ...request, [key]: x })),
    ...["measured", "reference"].map((key) => (x) => controller.step({ ...request, [key]: { y: x } })),
    (x) => controller.reset(x),
    (x) => control().configure(x),
    (x) => lingp.runExperiment({ trainingSize: 30, steps: x }),
    (x) => lingp.excitation(x),
    (x) => lingp.excitation({ rows: x, inputs: { u: { min: 0, max: 1 } } }),
    (x) => lingp.paperLog({ trainingSize: x }),
    (x) => lingp.paperPlant(x, 0),
  ];
  for (const call of calls) {
    for (const [index, value] of [...primitives, ...lists, ...objects, ...traps].entries()) {
      try {
        await call(value);
      } catch (error) {
        assert.ok(error instanceof LingpError && error.code !== "internal", `${call} with value ${index}: ${error}`);
        assert.ok(error.message.length < 500, `${call} with value ${index} has a long message`);
      }
    }
  }
  controller.reset();
  assert.deepEqual(planOf(controller), expectedPlan);
});
