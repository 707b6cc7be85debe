"""pc-gym's reactor and tanks. The scenarios and the noise, 0.1% of each reading, are those of its paper's scripts."""

import importlib
import sys
from types import ModuleType
from typing import Any
from unittest.mock import MagicMock

import casadi as ca
import numpy as np
from numpy.random import Generator

from .process import Process
from .task import Limit, Policy, Signals, levels, staircase


def import_pcgym() -> ModuleType:
    """Without the heavy packages that only its other integrator needs."""
    absent = [name for name in ("jax", "jax.numpy", "diffrax") if name not in sys.modules]
    sys.modules.update({name: MagicMock() for name in absent})
    try:
        return importlib.import_module("pcgym")
    finally:
        for name in absent:
            del sys.modules[name]


class PcGym(Process):
    model: str
    first_state: list[float]

    def start(self, seed: int, length: int) -> Signals:
        # pc-gym wants a setpoint, which it appends to the state.
        size, steps = len(self.first_state) + 1, length + 2
        low, high = np.array(list(self.inputs.values()), float).T
        self.env = import_pcgym().make_env(
            {
                "model": self.model,
                "N": steps,
                "tsim": self.sample_time * steps,
                "x0": np.array([*self.first_state, 0.0]),
                "SP": {self.outputs[0]: [0] * steps},
                "normalise_a": False,
                "normalise_o": False,
                "integration_method": "casadi",
                "a_space": {"low": low, "high": high},
                "o_space": {"low": np.zeros(size), "high": np.ones(size)},
            }
        )
        self.states = self.env.model.info()["states"]
        return dict(zip(self.states, self.env.reset()[0], strict=False))

    def advance(self, inputs: Signals) -> Signals:
        return dict(zip(self.states, self.env.step(np.array(list(inputs.values())))[0], strict=False))

    def sense(self, true: Signals, rng: Generator) -> Signals:
        return {name: value * (1 + 0.001 * rng.normal()) for name, value in true.items()}

    def slopes(self, x: list[Any], u: list[Any]) -> Any:
        return self.env.model(ca.vertcat(*x), ca.vertcat(*u))


class Cstr(PcGym):
    model, first_state, sample_time = "cstr", [0.85, 330], 26 / 60
    inputs, initial, outputs = {"Tc": (295, 302)}, {"Tc": 298.5}, ["Ca", "T"]
    steps, rows, hold = 60, 600, 6

    def reference(self, k: int) -> Signals:
        return {"Ca": staircase(k, 0.86, (20, 0.89), (40, 0.86))}


class CstrLimits(PcGym):
    model, first_state, sample_time = "cstr", [0.8, 325], 26 / 120
    inputs, initial, outputs = {"Tc": (290, 310)}, {"Tc": 300}, ["Ca", "T"]
    limits = {"T": Limit({"min": 321, "max": 327}, scale=6)}
    steps, rows = 120, 800
    trust, penalty = 0.1, 100

    def reference(self, k: int) -> Signals:
        return {"Ca": staircase(k, 0.85, (60, 0.9))}

    def logger(self, rng: Generator, rows: int) -> Policy:
        """Under feedback, because in open loop it ignites above 303 K."""
        wanted, dither = levels(rng, rows, 316, 332, 15), levels(rng, rows, -3, 3, 2)
        return lambda k, seen: {"Tc": 299.5 + 1.5 * (wanted[k] - seen["T"]) + dither[k]}


class FourTank(PcGym):
    model, first_state, sample_time = "four_tank", [0.141, 0.112, 0.072, 0.42], 1000 / 60
    inputs, initial, outputs = {"v1": (0.1, 10), "v2": (0.1, 10)}, {"v1": 5, "v2": 5}, ["h1", "h2", "h3", "h4"]
    steps, rows = 60, 800
    floors = dict.fromkeys(outputs, 1e-4)

    def reference(self, k: int) -> Signals:
        return {"h3": staircase(k, 0.5, (30, 0.1)), "h4": staircase(k, 0.2, (30, 0.3))}
