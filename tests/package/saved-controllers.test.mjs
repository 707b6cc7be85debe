// Controllers that a release saved carry on with the same inputs.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { random } from "../plants/rig.mjs";
import { lingp } from "../support/installed.mjs";

const { Controller } = lingp;
const fixture = (name) => JSON.parse(readFileSync(new URL(`../fixtures/saved/${name}.json`, import.meta.url), "utf8"));

// The first has a dead time and an inverse response, and was saved with no horizon and no offset gain.
// The third has an offset gain and no horizon, so its tuning was made for raw readings.
// Of the last two, one has learned by refits under a limit, and one is in the middle of probing.
for (const name of [
  "controller-v1-defaults",
  "controller-v2",
  "controller-v2-raw",
  "controller-v3",
  "controller-v3-learning",
  "controller-v3-probing",
]) {
  test(`${name} carries on with the same inputs, also when it is saved again`, () => {
    const { saved, next } = fixture(name);
    let controller = Controller.fromJSON(saved);
    for (const [k, { request, u }] of next.entries()) {
      if (k === 10) controller = Controller.fromJSON(JSON.stringify(controller));
      const { inputs, plan } = controller.step(request);
      assert.equal(plan.inputs.u.length, u.length);
      assert(Math.abs(inputs.u - u[0]) < 1e-3, `step ${k}: ${inputs.u} for ${u[0]}`);
    }
  });
}

test("damage to the estimator's state or the tuning is refused, or still gives inputs within the limits", () => {
  damageMany("controller-v2", ["state", "choices"]);
  damageMany("controller-v3", ["watches", "rhythms"]);
});

function damageMany(name, keys) {
  const { saved, next } = fixture(name);
  const rng = random(1);
  const pick = (list) => list[Math.floor(rng.uniform() * list.length)];
  function damage(parent, key) {
    const value = parent[key];
    const inner = value && typeof value === "object" && rng.uniform() < 0.92 ? pick(Object.keys(value)) : undefined;
    if (inner === undefined) parent[key] = pick([null, 0, -1, 2.5, 1e300, -1e40, 4e9, "y", [], {}, [[]], true]);
    else if (Array.isArray(value) && rng.uniform() < 0.2) value.splice(inner, 1);
    else damage(value, inner);
  }
  let opened = 0;
  for (let round = 0; round < 400; round++) {
    const copy = structuredClone(saved);
    damage(copy, pick(keys));
    let controller;
    try {
      controller = Controller.fromJSON(copy);
    } catch (error) {
      assert.equal(error.code, "invalidSave", error.message);
      continue;
    }
    opened++;
    for (const { request } of next.slice(0, 3)) assert(Math.abs(controller.step(request).inputs.u) <= 1);
    controller.free();
  }
  assert(opened > 20 && opened < 380);
}
