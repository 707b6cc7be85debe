"""Measures the yardsticks."""

import json
import time
from dataclasses import asdict
from pathlib import Path
from statistics import fmean

from .task import Log, Outcome, Signals, Task


def outcome(task: Task, seed: int, log: Log, file: Path) -> Outcome:
    """It does not depend on lingp, so `file` keeps it."""
    if not file.exists():
        measured = task.judge(task.scenario(task.yardstick(log), seed), log)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(asdict(measured)))
    return Outcome(**json.loads(file.read_text()))


def mean_step_ms(task: Task, seed: int, log: Log) -> float:
    """Never kept, so that it is timed under the same load as lingp's step."""
    policy, times = task.yardstick(log), []

    def timed(k: int, seen: Signals) -> Signals:
        began = time.perf_counter()
        inputs = policy(k, seen)
        times.append(1e3 * (time.perf_counter() - began))
        return inputs

    task.scenario(timed, seed)
    return fmean(times)
