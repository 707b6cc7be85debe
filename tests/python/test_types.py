"""The declared types are those of the real results, and a user's type checker sees them."""

import dataclasses
import inspect
import subprocess
import sys
from types import UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

import numpy as np

import lingp
from lingp import types


def misfits(value, hint, path):
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return min((misfits(value, each, path) for each in arguments), key=len)
    if hint == types.Array or origin is Literal:
        fits = value in arguments if origin is Literal else isinstance(value, np.ndarray) and value.dtype == float
        return [] if fits else [path]
    if not isinstance(value, dict if is_typeddict(hint) else origin or hint):
        return [path]
    if dataclasses.is_dataclass(hint) or is_typeddict(hint):
        fields = value if isinstance(value, dict) else vars(value)
        parts = [(item, get_type_hints(hint)[name], f"{path}.{name}") for name, item in fields.items()]
    else:
        items = (value.values() if isinstance(value, dict) else value) if origin else []
        parts = [(item, arguments[-1], f"{path}[]") for item in items]
    return [found for part in parts for found in misfits(*part)]


def test_results_are_as_declared(log, oven_files):
    spiked = log | {"temp": np.where(np.arange(300) == 150, 900, log["temp"])}
    model = lingp.Model.fit(spiked, inputs=["heater"], outputs=["temp"], sample_time=20)
    controller = lingp.Controller(model, outputs={"temp": {"min": 500}}, variables={"z": {"min": 0}}, cost="z")
    result = controller.step({"temp": 30}, {"temp": 45}, trace=True)
    loop = lingp.Loop(controller, period=20, safe={"heater": 0}, initial={"temp": 45})
    loop.read("temp", 30, 0)
    x = [30] * len(model.info.regressors)
    assert model.info.faults and result.violations and result.trace and controller.eased_limits
    results = [
        (model.info, types.ModelInfo),
        (model.predict(x), dict[str, types.Prediction]),
        (model.linearize(x), dict[str, types.Linearization]),
        (model.simulate(log), dict[str, types.Simulation]),
        (model.validate(log), dict[str, types.Validation]),
        (model.step_response(), types.StepResponse),
        (controller.tuning, types.Tuning),
        (controller.options, types.ControllerOptions),
        (controller.eased_limits, list[types.EasedLimit]),
        (loop.options, types.LoopOptions),
        (loop.tick(0), types.LoopSample),
        (lingp.read_log("oven.csv"), lingp.Log),
    ]
    for name, member in vars(types.StepResult).items():
        if getter := getattr(member, "fget", getattr(member, "func", None)):
            results += [(getattr(result, name), get_type_hints(getter)["return"])] * (not name.startswith("_"))
    assert [found for value, hint in results for found in misfits(value, hint, str(hint))] == []
    assert misfits(types.Estimate(mean=1, std="1"), types.Estimate, "") == [".mean", ".std"]


def test_all_that_is_public_has_a_docstring():
    classes = [lingp.Model, lingp.Controller, lingp.Loop, types.StepResult]
    members = [member for each in classes for name, member in vars(each).items() if not name.startswith("_")]
    assert [each for each in [*classes, *members, lingp.read_log, lingp.excitation] if not inspect.getdoc(each)] == []


def test_the_stub_of_the_native_module_is_true(tmp_path):
    (tmp_path / "mypy.ini").write_text("[mypy]\nignore_missing_imports = True\n")
    command = [sys.executable, "-m", "mypy.stubtest", "--mypy-config-file", "mypy.ini", "lingp._core"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout


def test_a_type_checker_finds_a_users_mistakes(tmp_path):
    program = """import lingp
model = lingp.Model.fit({"u": [0.0, None], "y": [1, 2]}, sample_time=2)
steps = range(lingp.Controller(model, inputs={"u": {"max_move": 1}}).tuning.horizon)
lingp.Controller(model, horizn=3)
lingp.Controller(model, inputs={"u": {"maxMove": 1}})
text: str = lingp.Controller(model).step(measured={"y": 1}, reference={"y": [2, 3]}).inputs["u"]
"""
    ran = subprocess.run([sys.executable, "-m", "mypy", "--strict", "-c", program], cwd=tmp_path, capture_output=True)
    lines = {line.split(b":")[1] for line in ran.stdout.splitlines() if b": error:" in line}
    assert lines == {b"4", b"5", b"6"}, ran.stdout
