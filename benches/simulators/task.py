"""What every task shares: its loop, its log and its score."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

Signals = dict[str, float]
Columns = dict[str, list[float]]
Log = list[Columns]
# From the step's number and the readings to the inputs.
Policy = Callable[[int, Signals], Signals]


@dataclass
class Row:
    """What was seen and done at one step, and what was true at the next."""

    seen: Signals
    inputs: Signals
    true: Signals


@dataclass
class Limit:
    # `min`, `max` or both.
    bounds: dict[str, float]
    # An excess counts as a share of this.
    scale: float

    def excess(self, value: float) -> float:
        return max(value - self.bounds.get("max", np.inf), self.bounds.get("min", -np.inf) - value) / self.scale


@dataclass
class Outcome:
    """The mean score of the episodes, and their worst excess over a limit."""

    score: float
    excess: float


def levels(rng: Generator, rows: int, low: float, high: float, hold: int) -> list[float]:
    """Random levels, each held for about `hold` rows."""
    values: list[float] = []
    while len(values) < rows:
        values += [rng.uniform(low, high)] * max(1, round(hold * rng.uniform(0.25, 1.75)))
    return values[:rows]


def staircase(k: int, first: float, *changes: tuple[int, float]) -> float:
    return next((value for start, value in reversed(changes) if k >= start), first)


def columns(rows: list[Row]) -> Columns:
    flat = [{**row.seen, **row.inputs} for row in rows]
    return {name: [float(row[name]) for row in flat] for name in flat[0]}


class Task(ABC):
    inputs: dict[str, tuple[float, float]]
    initial: Signals
    outputs: list[str]
    limits: dict[str, Limit] = {}
    noise: Signals = {}
    # The scenario is `episodes` times `steps` steps.
    steps: int
    episodes: int = 1
    # The log has `rows` rows in about `runs` runs, and holds each input for about `hold` rows.
    rows: int = 1000
    runs: int = 1
    hold: int = 10
    # Whether a higher score is better.
    is_gain: bool = False
    # The optimiser that the yardstick runs at every step, if any.
    rival: str | None = None
    # A simulator sets this to end an episode early.
    is_over: bool = False

    @abstractmethod
    def start(self, seed: int, length: int) -> Signals:
        """Begins an episode, and returns every true signal."""

    @abstractmethod
    def advance(self, inputs: Signals) -> Signals:
        """Takes one step, and returns every true signal."""

    @abstractmethod
    def yardstick(self, log: Log) -> Policy:
        """A controller that knows the true equations and reads every state, with the same sensor noise."""

    def reference(self, k: int) -> Signals:
        return {}

    def request(self, k: int, seen: Signals) -> dict[str, Any]:
        return {"measured": {y: seen[y] for y in self.outputs}, "reference": self.reference(k)}

    def options(self) -> dict[str, Any]:
        """For lingp's controller: only the limits and the goal."""
        inputs = {u: {"min": low, "max": high, "initial": self.initial[u]} for u, (low, high) in self.inputs.items()}
        outputs: dict[str, Signals] = {y: {} if y in self.reference(0) else {"weight": 0} for y in self.outputs}
        for y, limit in self.limits.items():
            outputs[y].update(limit.bounds)
        return {"inputs": inputs, "outputs": outputs}

    def sense(self, true: Signals, rng: Generator) -> Signals:
        return {name: value + self.noise.get(name, 0) * rng.normal() for name, value in true.items()}

    def play(self, policy: Policy, seed: int, length: int) -> list[Row]:
        rng = np.random.default_rng([seed, 1])
        rows: list[Row] = []
        self.is_over = False
        true = self.start(seed, length)
        while len(rows) < length and not self.is_over:
            seen = self.sense(true, rng)
            wanted = policy(len(rows), seen)
            inputs = {u: float(np.clip(wanted[u], low, high)) for u, (low, high) in self.inputs.items()}
            true = self.advance(inputs)
            rows.append(Row(seen, inputs, true))
        return rows

    def scenario(self, policy: Policy, seed: int) -> list[list[Row]]:
        return [self.play(policy, 100 * seed + episode, self.steps) for episode in range(self.episodes)]

    def logger(self, rng: Generator, rows: int) -> Policy:
        moves = {u: levels(rng, rows, low, high, self.hold) for u, (low, high) in self.inputs.items()}
        return lambda k, seen: {u: moves[u][k] for u in moves}

    def log(self, seed: int) -> Log:
        rng, left = np.random.default_rng([seed, 2]), self.rows
        runs: Log = []
        while left >= 10:
            length = min(left, self.rows // self.runs)
            rows = self.play(self.logger(rng, length), 1000 * seed + len(runs), length)
            runs.append(columns(rows))
            left -= len(rows)
        return runs

    def weights(self, log: Log) -> tuple[Signals, Signals]:
        """Of errors and of moves: lingp's own default cost, for where the simulator's makers give none."""

        def variance(name: str) -> float:
            return float(np.var(np.concatenate([run[name] for run in log])))

        return {y: 1 / variance(y) for y in self.reference(0)}, {u: 0.1 / variance(u) for u in self.inputs}

    def score(self, rows: list[Row], log: Log) -> float:
        (errors, moves), total, last = self.weights(log), 0.0, self.initial
        for k, row in enumerate(rows):
            total += sum(errors[y] * (row.true[y] - wanted) ** 2 for y, wanted in self.reference(k).items())
            total += sum(moves[u] * (row.inputs[u] - last[u]) ** 2 for u in moves)
            last = row.inputs
        return total / len(rows)

    def judge(self, episodes: list[list[Row]], log: Log) -> Outcome:
        excesses = [limit.excess(row.true[y]) for rows in episodes for row in rows for y, limit in self.limits.items()]
        return Outcome(float(np.mean([self.score(rows, log) for rows in episodes])), float(max([0, *excesses])))
