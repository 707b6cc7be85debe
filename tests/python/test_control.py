"""Controllers and loops."""

import copy
import pickle
import time

import numpy as np
import pandas as pd
import pytest

import lingp

LIMITS = {"heater": {"min": 0, "max": 100}}


def test_a_controller_reaches_its_reference_within_its_limits(model, oven):
    plant, controller = oven(), lingp.Controller(model, inputs={"heater": {"min": 0, "max": np.inf, "max_move": 10}})
    last = 0
    for _ in range(80):
        result = controller.step(measured={"temp": plant.measure()}, reference={"temp": 45})
        assert abs(result.inputs["heater"] - last) <= 10
        plant.apply(last := result.inputs["heater"])
    assert (result.status, result.alerts, plant.measure()) == ("solved", [], pytest.approx(45, abs=0.3))
    assert result.plan.inputs["heater"].shape == (controller.tuning.horizon,)
    assert controller.options["inputs"]["heater"]["max"] == np.inf


def test_a_request_takes_numpy_and_pandas_as_it_does_lists(model):
    ramp = list(range(30, 3000))
    expected = lingp.Controller(model).step({"temp": 30}, {"temp": ramp}).inputs
    requests = [
        ({"temp": np.float32(30)}, {"temp": np.array(ramp)}),
        (pd.Series({"temp": 30}), pd.DataFrame({"temp": ramp})),
    ]
    for request in requests:
        assert lingp.Controller(model).step(*request).inputs == expected


def test_configure_merges_and_none_restores_a_default(model):
    controller = lingp.Controller(model, horizon=9, inputs=LIMITS)
    controller.configure(horizon=None, inputs={"heater": {"max_move": 3}})
    assert controller.options["inputs"] == {"heater": {"min": 0, "max": 100, "max_move": 3}}
    assert controller.tuning.horizon == lingp.Controller(model, **controller.options).tuning.horizon != 9


def test_pickled_objects_carry_on_alike(model, log, oven_files):
    controller = lingp.Controller(model, inputs=LIMITS)
    result = controller.step({"temp": 30}, {"temp": 45})
    loop = lingp.Loop(controller, period=20, safe={"heater": 0}, initial={"temp": 45})
    loop.read("temp", 30, 0)
    sample, system, validation = loop.tick(0), model.state_space(), model.validate(log)
    for clone in [lambda it: pickle.loads(pickle.dumps(it)), copy.deepcopy]:
        assert clone(model).to_json() == model.to_json()
        assert (
            clone(controller).step({"temp": 31}, {"temp": 45}).inputs
            == controller.step({"temp": 31}, {"temp": 45}).inputs
        )
        assert clone(loop).to_json() == loop.to_json()
        np.testing.assert_array_equal(clone(result).plan.mean["temp"], result.plan.mean["temp"])
        assert (clone(sample).inputs, clone(system).at) == (sample.inputs, system.at)
        assert clone(validation)["temp"].coverage == validation["temp"].coverage
        assert clone(model.info).verdict == model.info.verdict
        assert clone(lingp.read_log("oven.csv")).sample_time == 20


def test_a_loop_follows_its_schedule_and_modes_and_fails_safe(model):
    loop = lingp.Loop(lingp.Controller(model, inputs=LIMITS), period=20, safe={"heater": 0})
    loop.read("temp", 30, 0)
    assert loop.tick(0) is None, "It has no reference yet."
    loop.schedule("temp", {0: 45, 600_000: 50}, 0)
    sample = loop.tick(0)
    assert sample.inputs == sample.result.inputs and sample.inputs["heater"] > 0
    assert (loop.tick(1), loop.wait_ms(5000)) == (None, 15_000)
    sample = loop.tick(300_000)
    assert sample.inputs == {"heater": 0} and "safeOutput" in [alert.code for alert in sample.alerts]
    loop.set_mode("manual")
    loop.set_manual("heater", 7)
    assert (loop.mode, loop.tick(320_000).inputs, loop.suspend()) == ("manual", {"heater": 7}, {"heater": 0})


def test_a_loop_takes_the_computers_clock_unless_it_is_told_the_time(model):
    loop = lingp.Loop(lingp.Controller(model), period=20, safe={"heater": 0}, initial={"temp": 45}, stale_after=600)
    before = 1000 * time.time()
    loop.read("temp", 30)
    assert before <= loop.tick().time_ms <= 1000 * time.time()


def test_autotune_takes_control_with_no_log(oven):
    plant, reasons = oven(), []
    loop = lingp.Loop.autotune(
        {"inputs": LIMITS, "outputs": {"temp": {"max": 70}}}, period=20, safe={"heater": 0}, initial={"temp": 45}
    )
    assert loop.model is None
    for now in range(0, 500 * 20_000, 20_000):
        loop.read("temp", plant.measure(), now)
        sample = loop.tick(now)
        reasons += [sample.result.model_change.reason] if sample.result.model_change else []
        plant.apply(sample.inputs["heater"])
    assert (reasons[0], loop.autotune_status.phase, loop.model.info.sample_time) == ("autotuned", "controlling", 20)
    assert plant.measure() == pytest.approx(45, abs=0.5)


def test_a_simulated_plant_answers_as_the_oven_does_and_its_draws_differ(model):
    def settled(draw):
        plant = lingp.SimulatedPlant(model, {"heater": [0], "temp": [20]}, draw=draw)
        for _ in range(100):
            plant.step({"heater": 60})
        return plant.outputs["temp"]

    ends = [settled(draw) for draw in [None, 1, 2]]
    assert ends == pytest.approx([50] * 3, abs=0.5)
    assert len(set(ends)) == 3
    with pytest.raises(lingp.LingpError, match="heater"):
        lingp.SimulatedPlant(model, {"heater": [0], "temp": [20]}).step({})
    with pytest.raises(lingp.LingpError, match="draw"):
        settled(-1)


def test_a_daily_band_goes_by_the_local_clock(model, monkeypatch, request):
    request.addfinalizer(time.tzset)
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "EAST-2")
        time.tzset()
        planned = []
        for utc_hour in [3, 6]:
            controller = lingp.Controller(model, prices={"heater": "price"}, bands={"temp": {"min": "coldest"}})
            daily = {"coldest": {"07:00": 40, "22:00": 30}}
            loop = lingp.Loop(controller, period=20, safe={"heater": 0}, initial={"price": 1}, daily=daily)
            loop.read("temp", 41, 3.6e6 * utc_hour)
            planned.append(loop.tick(3.6e6 * utc_hour).result.plan.mean["temp"][-1])
    assert planned == pytest.approx([30, 40], abs=1)
