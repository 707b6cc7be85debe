"""TCLab's model of its board with two heaters. The scenario is this project's."""

import contextlib
import io
import random
from typing import Any

from numpy.random import Generator

from .process import Process
from .task import Signals, staircase


class TcLab(Process):
    states, sample_time, horizon = ["H1", "H2", "T1", "T2"], 10, 30
    inputs, initial, outputs = {"Q1": (0, 100), "Q2": (0, 100)}, {"Q1": 0, "Q2": 0}, ["T1", "T2"]
    steps, rows, hold = 240, 720, 15

    def reference(self, k: int) -> Signals:
        return {"T1": staircase(k, 50, (80, 35), (160, 60)), "T2": staircase(k, 30, (40, 45), (120, 35), (200, 50))}

    def start(self, seed: int, length: int) -> Signals:
        import tclab

        # Its sensors draw their noise from the global generator.
        random.seed(seed)
        with contextlib.redirect_stdout(io.StringIO()):
            self.lab = tclab.TCLabModel(synced=False)
        self.lab.tlast = 0
        return self.truth()

    def truth(self) -> Signals:
        return {name: getattr(self.lab, f"_{name}") for name in self.states}

    def sense(self, true: Signals, rng: Generator) -> Signals:
        return {**true, "T1": self.lab.T1, "T2": self.lab.T2}

    def advance(self, inputs: Signals) -> Signals:
        self.lab.Q1(inputs["Q1"])
        self.lab.Q2(inputs["Q2"])
        self.lab.update(self.lab.tlast + self.sample_time)
        return self.truth()

    def slopes(self, x: list[Any], u: list[Any]) -> Any:
        flow = (x[0] - x[1]) / 100
        heaters = [u[0] / 28.6 + (21 - x[0]) / 20 - flow, u[1] / 57.2 + (21 - x[1]) / 20 + flow]
        return [*heaters, (x[0] - x[2]) / 140, (x[1] - x[3]) / 140]
