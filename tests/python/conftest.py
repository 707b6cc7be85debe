import math
from pathlib import Path

import matplotlib
import numpy as np
import pytest

import lingp

matplotlib.use("Agg")


class Oven:
    """A gain of 0.5, a time constant of 200 s and a dead time of 40 s, sampled every 20 s."""

    def __init__(self, seed=1):
        self.rng, self.rise, self.on_its_way = np.random.default_rng(seed), 0.0, [0.0, 0.0]

    def measure(self):
        return 20 + self.rise + 0.05 * self.rng.normal()

    def apply(self, heater):
        self.on_its_way.append(heater)
        self.rise += (1 - math.exp(-0.1)) * (0.5 * self.on_its_way.pop(0) - self.rise)

    @classmethod
    def log(cls, seed=1, rows=300):
        oven, temp = cls(seed), []
        heater = lingp.excitation(rows=rows, inputs={"heater": {"min": 0, "max": 100}}, seed=seed)["heater"]
        for value in heater:
            temp.append(oven.measure())
            oven.apply(value)
        return {"heater": heater, "temp": np.array(temp)}


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[2]


@pytest.fixture(scope="session")
def oven():
    return Oven


@pytest.fixture(scope="session")
def log():
    return Oven.log()


@pytest.fixture(scope="session")
def model(log):
    return lingp.Model.fit(log, inputs=["heater"], outputs=["temp"], sample_time=20)


@pytest.fixture(scope="session")
def bent_log():
    """Of a plant with two inputs and two outputs that takes the fit through all its rungs."""

    def make(rows):
        moves = lingp.excitation(rows=rows, inputs={name: {"min": -1, "max": 1, "hold": 6} for name in "ab"}, seed=1)
        states = np.zeros((rows + 1, 2))
        for k, (a, b) in enumerate(zip(moves["a"], moves["b"], strict=True)):
            y, z = states[k]
            states[k + 1] = 0.7 * y + 0.3 * np.tanh(2 * a) + 0.2 * y * z, 0.8 * z + 0.2 * b - 0.1 * np.sin(3 * y)
        measured = states[:-1] + 0.01 * np.random.default_rng(1).normal(size=(rows, 2))
        return moves | {"y": measured[:, 0], "z": measured[:, 1]}

    return make


@pytest.fixture
def oven_files(root, tmp_path, monkeypatch):
    """Goes to a folder with the files that the manual speaks of."""
    monkeypatch.chdir(tmp_path)
    Path("heater-step.csv").write_bytes((root / "examples/data/heater-step.csv").read_bytes())
    for name, seed in [("oven.csv", 1), ("tuesday.csv", 2)]:
        table = np.column_stack([20 * np.arange(300), *Oven.log(seed).values()])
        np.savetxt(name, table, fmt="%.10g", delimiter=",", header="time,heater,temp", comments="")
    return tmp_path
