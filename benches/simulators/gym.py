"""Gymnasium's pendulum and car. There is no noise, and the score is the environment's return, or its negative."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .task import Log, Policy, Row, Signals, Task

Array = NDArray[np.float64]


class Gym(Task):
    environment: str

    def start(self, seed: int, length: int) -> Signals:
        import gymnasium

        self.env: Any = gymnasium.make(self.environment)
        return self.truth(self.env.reset(seed=seed)[0], 0)

    def truth(self, observed: Array, reward: float) -> Signals:
        return {**dict(zip(self.outputs, map(float, observed), strict=True)), "reward": float(reward)}

    def advance(self, inputs: Signals) -> Signals:
        observed, reward, self.is_over, _, _ = self.env.step(np.array(list(inputs.values()), np.float32))
        return self.truth(observed, reward)

    def score(self, rows: list[Row], log: Log) -> float:
        return (1 if self.is_gain else -1) * sum(row.true["reward"] for row in rows)


def swing_costs(to_go: Array, angle: Array | float, rate: Array | float, torque: Array) -> Array:
    """The pendulum's cost for one step, plus the cost to go from where it ends."""
    from scipy.ndimage import map_coordinates

    then = np.clip(rate + 0.05 * (15 * np.sin(angle) + 3 * torque), -8, 8)
    cell: list[ArrayLike] = [(angle + 0.05 * then + np.pi) % (2 * np.pi) * 160 / (2 * np.pi), (then + 8) * 7.5]
    later: Array = map_coordinates(to_go, cell, order=1, mode="nearest")
    return angle**2 + 0.1 * rate**2 + 0.001 * torque**2 + later


@cache
def swing_cost_to_go() -> Array:
    """By value iteration, on a grid of angles and rates."""
    axes = np.linspace(-np.pi, np.pi, 161), np.linspace(-8, 8, 121), np.linspace(-2, 2, 7)
    grid, to_go = np.meshgrid(*axes, indexing="ij"), np.zeros((161, 121))
    for _ in range(120):
        to_go = swing_costs(to_go, *grid).min(axis=2)
    return to_go


class Pendulum(Gym):
    environment = "Pendulum-v1"
    inputs, initial, outputs = {"torque": (-2, 2)}, {"torque": 0}, ["cos", "sin", "rate"]
    steps, episodes, runs, hold = 200, 3, 5, 5

    def reference(self, k: int) -> Signals:
        return {"cos": 1, "sin": 0, "rate": 0}

    def truth(self, observed: Array, reward: float) -> Signals:
        return {**super().truth(observed, reward), "angle": float(np.arctan2(observed[1], observed[0]))}

    def yardstick(self, log: Log) -> Policy:
        to_go, torques = swing_cost_to_go(), np.linspace(-2, 2, 81)
        return lambda k, seen: {"torque": torques[swing_costs(to_go, seen["angle"], seen["rate"], torques).argmin()]}


class PendulumLearning(Pendulum):
    """Begins with one short random run from hanging, and adds each try to the log."""

    steps, episodes, rows, runs = 100, 1, 100, 1
    sample_time, most_tries = 0.05, 4

    def start(self, seed: int, length: int) -> Signals:
        super().start(seed, length)
        inner = self.env.unwrapped
        inner.state = np.array([np.pi, 0]) + 0.05 * np.random.default_rng(seed).normal(size=2)
        return self.truth(inner._get_obs(), 0)

    def ends_upright(self, rows: list[Row]) -> bool:
        return len(rows) == self.steps and min(row.true["cos"] for row in rows[-20:]) > 0.95


class MountainCar(Gym):
    environment = "MountainCarContinuous-v0"
    inputs, initial, outputs = {"push": (-1, 1)}, {"push": 0}, ["position", "velocity"]
    steps, episodes, runs, hold, is_gain = 999, 2, 2, 25, True

    def reference(self, k: int) -> Signals:
        return {"position": 0.5}

    def yardstick(self, log: Log) -> Policy:
        """Pushes the way that the car rolls. Gymnasium counts 90 as solved."""
        return lambda k, seen: {"push": 0.4 if seen["velocity"] > 0 else -0.4}
