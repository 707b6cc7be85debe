"""What one language saves, the other opens and carries on with."""

import json
import subprocess

import numpy as np
import pytest

import lingp

SCRIPT = """
const { Controller, Loop, Model } = require(process.argv[1]);
const { log, fit, options, saved, loop, requests } = JSON.parse(require("node:fs").readFileSync(0, "utf8"));
const run = (controller) => requests.map((request) => Object.values(controller.step(request).inputs));
const model = Model.fit(log, fit);
const own = new Controller(model, options);
run(own);
const theirLoop = Loop.fromJSON(loop);
for (const [name, value] of Object.entries(requests[0].measured)) theirLoop.read(name, value, 1000);
console.log(JSON.stringify({
  model,
  controller: own.toJSON(),
  system: model.stateSpace(),
  own: run(own),
  ofModel: run(new Controller(Model.fromJSON(saved.model), options)),
  ofController: run(Controller.fromJSON(saved.controller)),
  ofLoop: theirLoop.tick(1000).inputs,
}));
"""


@pytest.mark.parametrize("fit", [{}, {"lags": 1, "kernel": "matern52", "mean": "linear"}])
def test_models_controllers_and_loops_step_alike_in_both(root, bent_log, fit):
    log, fit = bent_log(300), {"inputs": ["a", "b"], "outputs": ["y", "z"], **fit}
    options = {"inputs": {name: {"min": -1, "max": 1} for name in "ab"}, "outputs": {"y": {"max": 0.5}}}
    requests = [
        {"measured": {"y": log["y"][k], "z": log["z"][k]}, "reference": {"y": 0.4, "z": 0}}
        | {"applied": {"a": log["a"][k - 1], "b": log["b"][k - 1]}}
        for k in range(1, 40)
    ]

    def run(controller):
        return [list(controller.step(**request).inputs.values()) for request in requests]

    model = lingp.Model.fit(log, **fit)
    controller = lingp.Controller(model, **options)
    fresh = run(controller)
    loop = lingp.Loop(controller, period=1, safe={"a": 0, "b": 0}, initial={"y": 0.4, "z": 0})
    saved = {"model": model.to_json(), "controller": controller.to_json()}
    job = {"log": {name: list(values) for name, values in log.items()}, "fit": fit, "options": options}
    job |= {"saved": saved, "loop": loop.to_json(), "requests": requests}
    command = ["node", "-e", SCRIPT, root / "pkg/index.cjs"]
    theirs = json.loads(subprocess.check_output(command, input=json.dumps(job), text=True))

    for name, value in requests[0]["measured"].items():
        loop.read(name, value, 1000)
    pairs = [
        (fresh, theirs["ofModel"]),
        (run(controller), theirs["ofController"]),
        (run(lingp.Controller.from_json(theirs["controller"])), theirs["own"]),
        (list(loop.tick(1000).inputs.values()), list(theirs["ofLoop"].values())),
        (lingp.Model.from_json(theirs["model"]).state_space().B, theirs["system"]["B"]),
    ]
    for ours, expected in pairs:
        np.testing.assert_allclose(ours, expected, rtol=0, atol=1e-6)


def test_every_saved_fixture_opens(root):
    for kind in [lingp.Model, lingp.Controller, lingp.Loop]:
        files = (root / "tests/fixtures/saved").glob(f"{kind.__name__.lower()}-v*.json")
        texts = [path.read_text() for path in files if "expected" not in path.name]
        assert texts
        for text in texts:
            saved = json.loads(text)
            opened = kind.from_json(saved if "format" in saved else saved.get("saved") or saved[kind.__name__.lower()])
            assert kind.from_json(opened.to_json()).to_json() == opened.to_json()
