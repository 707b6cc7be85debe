"""Runs one task. The job comes as JSON on standard input, and the result leaves as the last line of output."""

import json
import sys
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any

from . import trial, yardsticks
from .battery import Battery
from .bridge import Lingp, Refused
from .fed_batch import FedBatch
from .gym import MountainCar, Pendulum, PendulumLearning
from .heaters import TcLab
from .pc_gym import Cstr, CstrLimits, FourTank
from .task import Task

TASKS: dict[str, type[Task]] = {
    "cstr": Cstr,
    "cstr-limits": CstrLimits,
    "four-tank": FourTank,
    "tclab": TcLab,
    "fed-batch": FedBatch,
    "battery": Battery,
    "pendulum": Pendulum,
    "mountain-car": MountainCar,
    "pendulum-learning": PendulumLearning,
}


def run(lingp: Lingp, name: str, seeds: list[int], cache: Path) -> dict[str, Any]:
    task = TASKS[name]()
    if isinstance(task, PendulumLearning):
        return {"runs": [asdict(trial.learn(lingp, task, seed)) for seed in seeds]}
    logs, runs = [task.log(seed) for seed in seeds], []
    for seed, log in zip(seeds, logs, strict=True):
        theirs = yardsticks.outcome(task, seed, log, cache / f"{name}-{seed}.json")
        runs.append(asdict(trial.compare(lingp, task, seed, log, theirs)))
    if task.rival is None:
        return {"runs": runs}
    return {"runs": runs, "rival": {"name": task.rival, "ms": yardsticks.mean_step_ms(task, seeds[0], logs[0])}}


def main() -> None:
    job = json.load(sys.stdin)
    with closing(Lingp(job["node"])) as lingp:
        try:
            result = run(lingp, job["task"], job["seeds"], Path(job["cache"]))
        except Refused as error:
            result = {"runs": [], "refusal": str(error)}
    print(json.dumps(result, allow_nan=False))


if __name__ == "__main__":
    main()
