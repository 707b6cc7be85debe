"""The fit, and what a model answers."""

import os
import signal
import threading
import time

import control
import numpy as np
import pytest
import scipy.signal
from matplotlib import pyplot

import lingp

BENT = {"inputs": ["a", "b"], "outputs": ["y", "z"]}


def test_it_finds_the_ovens_numbers(model):
    (response,) = model.info.responses
    found = [response.gain.value, response.time_constant.value, response.dead_time.value]
    assert found == pytest.approx([0.5, 200, 40], rel=0.1)
    assert model.info.verdict.grade == "good"


def test_python_control_and_scipy_take_its_state_space(model):
    system = model.state_space(at={"heater": 40})
    assert (system.inputs, system.outputs, system.dt) == (["heater"], ["temp"], 20)
    assert system.at == pytest.approx({"heater": 40, "temp": 40}, rel=0.01)
    assert control.dcgain(control.ss(*system)) == pytest.approx(0.5, rel=0.01)
    times, (response,) = scipy.signal.dstep(system, n=40)
    np.testing.assert_allclose(response[:, 0], 0.5 * (1 - np.exp(-np.maximum(times - 40, 0) / 200)), atol=0.005)


@pytest.mark.parametrize("options", [{}, {"lags": 1, "kernel": "matern52", "mean": "linear"}])
def test_any_number_of_threads_gives_the_same_model(bent_log, options):
    saved = {lingp.Model.fit(bent_log(400), threads=threads, **BENT, **options).to_json() for threads in (1, 2, 5)}
    assert len(saved) == 1


def test_other_threads_run_during_a_fit(bent_log):
    ticks, seen, done = [], [], threading.Event()

    def count():
        while not done.wait(0.0005):
            ticks.append(1)

    thread = threading.Thread(target=count)
    thread.start()
    lingp.Model.fit(bent_log(400), progress=lambda fraction: seen.append((fraction, len(ticks))), **BENT)
    done.set()
    thread.join()
    fractions, counts = np.transpose(seen)
    assert (np.diff(fractions) > 0).all() and fractions[-1] == 1
    # With the GIL held, it could count at most once for each call of the function.
    assert np.diff(counts).max() > 3


def test_ctrl_c_stops_a_fit_and_its_threads(bent_log):
    log, seen = bent_log(20_000), []
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        lingp.Model.fit(log, progress=seen.append, **BENT)
    assert max(seen, default=0) < 0.9
    for _ in range(50):
        before = time.process_time()
        time.sleep(0.2)
        if is_idle := time.process_time() - before < 0.02:
            break
    assert is_idle


def test_progress_is_shown_when_asked_and_its_function_can_stop_the_fit(log, capsys):
    lingp.Model.fit(log, inputs="heater", outputs="temp")
    assert capsys.readouterr() == ("", "")
    lingp.Model.fit(log, inputs="heater", outputs="temp", progress=True)
    assert capsys.readouterr().err.endswith("Fitting: 100%\n")
    with pytest.raises(ZeroDivisionError):
        lingp.Model.fit(log, inputs="heater", outputs="temp", progress=lambda _: 1 / 0)


def test_plots_show_the_results_own_numbers(model, oven):
    other, response = oven.log(2), model.step_response(size=10)
    plan = lingp.Controller(model).step({"temp": 30}, {"temp": 45}).plan
    validation = model.validate(other)
    lines = [validation.plot().axes[0].lines, response.plot().axes[0].lines, plan.plot().axes[0].lines]
    expected = [other["temp"], model.simulate(other)["temp"].mean, response.outputs["temp"].mean, plan.mean["temp"]]
    for line, values in zip([line for each in lines for line in each], expected, strict=True):
        np.testing.assert_array_equal(line.get_ydata(), values)
    assert validation["temp"].free_run_rmse < 0.1
    pyplot.close("all")


def test_names_stay_as_they_are_in_options_tables_and_plots(log):
    u, y = "max_move", "<b>$\\x$ maxMove"
    model = lingp.Model.fit({u: log["heater"], y: log["temp"]}, inputs=[u], outputs=[y], signs={u: {y: 1}})
    controller = lingp.Controller(model, inputs={u: {"max_move": 2}}, outputs={y: {"weight": 1}})
    assert controller.step({y: 20}, {y: 60}).inputs == {u: pytest.approx(model.info.signals[u].min + 2, abs=1e-3)}
    assert controller.options["inputs"] == {u: {"max_move": 2}}
    html = model._repr_html_()
    assert "Verdict: good" in html and "<td>&lt;b&gt;$" in html and "<b>" not in html
    model.step_response().plot().canvas.draw()
    pyplot.close("all")
