"""Srinivasan's penicillin batch, with the parameters, cost and limits of do-mpc's example.

do-mpc's wheel has no examples, so this is written from the published equations. The noise is this project's.
"""

from typing import Any

import casadi as ca

from .process import Process
from .task import Limit, Log, Row, Signals

FIRST_STATE: Signals = {"X": 1, "S": 0.5, "P": 0, "V": 120}


class FedBatch(Process):
    """The most product, with the biomass under a limit. Too much feed inhibits growth."""

    states, sample_time, product, floors = list(FIRST_STATE), 1, "P", {"S": -0.01}
    inputs, initial, outputs = {"feed": (0, 0.2)}, {"feed": 0}, list(FIRST_STATE)
    noise = {"X": 0.005, "S": 0.01, "P": 0.002, "V": 0.02}
    limits = {"X": Limit({"max": 3.7}, scale=3.7)}
    steps, rows, runs, hold, is_gain = 150, 900, 6, 15, True

    def options(self) -> dict[str, Any]:
        options = super().options()
        options["inputs"]["feed"]["moveWeight"] = 1
        return {**options, "cost": "-P"}

    def start(self, seed: int, length: int) -> Signals:
        x, u = ca.SX.sym("x", len(self.states)), ca.SX.sym("u", len(self.inputs))
        problem = {"x": x, "p": u, "ode": ca.vertcat(*self.slopes(ca.vertsplit(x), ca.vertsplit(u)))}
        self.flow = ca.integrator("flow", "cvodes", problem, 0, self.sample_time, {"abstol": 1e-9, "reltol": 1e-9})
        self.state = dict(FIRST_STATE)
        return self.state

    def advance(self, inputs: Signals) -> Signals:
        reached = self.flow(x0=list(self.state.values()), p=list(inputs.values()))["xf"]
        self.state = dict(zip(self.states, reached.full().ravel(), strict=True))
        return self.state

    def weights(self, log: Log) -> tuple[Signals, Signals]:
        return {}, {"feed": 1}

    def score(self, rows: list[Row], log: Log) -> float:
        return rows[-1].true["P"]

    def slopes(self, x: list[Any], u: list[Any]) -> Any:
        cells, sugar, product, volume = x
        growth, thinning = 0.02 * sugar * cells / (0.05 + sugar + sugar**2 / 5), u[0] / volume
        return [
            growth - thinning * cells,
            thinning * (200 - sugar) - 2 * growth - cells / 300,
            0.004 * cells - thinning * product,
            u[0],
        ]
