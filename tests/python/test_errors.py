"""Bad input raises a LingpError that names the cause in Python's own words."""

import pickle

import numpy as np
import pytest

from lingp import Controller, LingpError, Loop, Model, excitation, read_log

OPTIONS = {"inputs": ["heater"], "outputs": ["temp"]}
ENDLESS = {}
ENDLESS["inputs"] = ENDLESS


def step(model, **request):
    return Controller(model).step(**{"measured": {"temp": 30}, "reference": {"temp": 45}} | request)


def loop(model):
    return Loop(Controller(model), period=20, safe={"heater": 0})


CASES = [
    (lambda m, log: Controller(m, inputs={"heater": {"maxMove": 1}}), "invalidOption", 'Did you mean "max_move"'),
    (lambda m, log: Controller(m, inputs={"heater": {"max_move": -1}}), "invalidOption", "inputs.heater.max_move"),
    (lambda m, log: Controller(m, inputs={"heatr": {}}), "invalidOption", 'Did you mean "heater"'),
    (lambda m, log: Controller(m, horizon="long"), "invalidOption", "horizon"),
    (lambda m, log: Controller(m, horizon=10**400), "invalidOption", "range"),
    (lambda m, log: Controller(m, sigmas=np.nan), "invalidOption", "sigmas must be a number"),
    (lambda m, log: Controller(m, sigmas=print), "invalidOption", "sigmas must be"),
    (lambda m, log: Controller(m, inputs={"heater": {"min": ENDLESS}}), "invalidOption", "contains itself"),
    (lambda m, log: Controller(m, cost="-abs(heater)"), "notConvex", "convex"),
    (lambda m, log: Controller(m.to_json()), "invalidOption", "must be a Model"),
    (lambda m, log: Model("model.json"), "invalidOption", "Model.fit"),
    (lambda m, log: Model.fit(log, inputs=["heater"], outputs=["tmp"]), "invalidData", 'Did you mean "temp"'),
    (lambda m, log: Model.fit(log | {"temp": ["1"] * 300}, **OPTIONS), "invalidData", "only numbers"),
    (lambda m, log: Model.fit(log | {"temp": np.ones((300, 2))}, **OPTIONS), "invalidData", "shape"),
    (lambda m, log: Model.fit(log | {"temp": [1, [2]]}, **OPTIONS), "invalidData", "only numbers"),
    (lambda m, log: Model.fit(log | {"temp": [1, 2]}, **OPTIONS), "invalidData", "temp"),
    (lambda m, log: Model.fit("oven.csv", **OPTIONS), "invalidData", "read_log"),
    (lambda m, log: Model.fit([], **OPTIONS), "invalidData", "."),
    (lambda m, log: Model.fit(log, threads=0, **OPTIONS), "invalidOption", "threads"),
    (lambda m, log: Model.fit(log, sample_time=-1, **OPTIONS), "invalidOption", "sample_time"),
    (lambda m, log: Model.from_json("{"), "invalidSave", "damaged"),
    (lambda m, log: Model.from_json(b"\xff"), "invalidSave", "to_json"),
    (lambda m, log: Controller.from_json(m.to_json()), "invalidSave", "to_json"),
    (lambda m, log: m.predict([1]), "invalidData", "regressors"),
    (lambda m, log: m.state_space(at={"heatr": 1}), "invalidOption", "heatr"),
    (lambda m, log: step(m, measured={"tmp": 30}), "invalidRequest", 'Did you mean "temp"'),
    (lambda m, log: step(m, measured=30), "invalidRequest", "must be a dict"),
    (lambda m, log: step(m, measured={1: 30}), "invalidRequest", "must be text"),
    (lambda m, log: step(m, measured={"temp": "30"}), "invalidRequest", "measured.temp must be a number"),
    (lambda m, log: step(m, measured={"temp": [30, 31]}), "invalidRequest", "measured.temp must be a number"),
    (lambda m, log: step(m, reference={"temp": "45"}), "invalidRequest", "reference.temp must be a number"),
    (lambda m, log: step(m, reference={"temp": [45, "x"]}), "invalidRequest", r"reference.temp\[1\]"),
    (lambda m, log: step(m, reference={"temp": []}), "invalidRequest", "empty"),
    (lambda m, log: step(m, reference={"temp": None}), "invalidRequest", "temp"),
    (lambda m, log: step(m, steps_left=0), "invalidRequest", "steps_left"),
    (lambda m, log: Loop(m, period=20, safe={"heater": 0}), "invalidOption", "must be a Controller"),
    (lambda m, log: Loop(Controller(m), period=5, safe={"heater": 0}), "invalidOption", "20"),
    (lambda m, log: loop(m).read("temp", "30"), "invalidRequest", "must be a number"),
    (lambda m, log: loop(m).set_mode("on"), "invalidRequest", "auto"),
    (lambda m, log: read_log(b""), "invalidLog", "."),
    (lambda m, log: read_log("a,b\n1,2"), "invalidLog", "path"),
    (lambda m, log: read_log(3), "invalidLog", "a path"),
    (lambda m, log: excitation(rows=10), "invalidOption", "inputs"),
]


@pytest.mark.parametrize(("call", "code", "message"), CASES)
def test_a_refusal_has_its_code_and_names_its_cause(model, log, call, code, message):
    with pytest.raises(LingpError, match=message) as raised:
        call(model, log)
    assert raised.value.code == code


def test_an_error_in_a_formula_has_its_place_and_can_be_pickled(model):
    with pytest.raises(LingpError) as raised:
        Controller(model, cost="heater + maxMove")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.code, error.formula[error.position :], str(error)) == ("invalidFormula", "maxMove", str(raised.value))


def test_a_refused_step_changes_nothing(model):
    controller = Controller(model)
    controller.step({"temp": 30}, {"temp": 45})
    before = controller.to_json()
    with pytest.raises(LingpError):
        controller.step({"temp": 31}, {"temp": np.inf})
    assert controller.to_json() == before
