"""Times the Python package for benches/wheel.mjs: one JSON job on standard input, and its answer on standard output."""

import json
import statistics
import sys
import time
from typing import Any

import lingp


def step_ms(job: dict[str, Any]) -> float:
    """The median, around the call and the reading of its inputs, as `replay` in measure.mjs takes it."""
    controller, times = lingp.Controller.from_json(job["controller"]), []
    end = time.perf_counter() + job["budgetMs"] / 1000
    while time.perf_counter() < end:
        controller.reset(job.get("history"))
        for index, request in enumerate(job["requests"]):
            start = time.perf_counter()
            _ = controller.step(**request).inputs
            if index > 0:
                times.append(time.perf_counter() - start)
    return 1000 * statistics.median(times)


def fits(job: dict[str, Any]) -> dict[str, object]:
    seconds, saved = [], set()
    for threads in (1, 2):
        start = time.perf_counter()
        model = lingp.Model.fit(job["log"], threads=threads, **job["options"])
        seconds.append(time.perf_counter() - start)
        saved.add(model.to_json())
    return {"seconds": seconds, "isSame": len(saved) == 1}


if __name__ == "__main__":
    asked = json.load(sys.stdin)
    print(json.dumps(fits(asked) if "log" in asked else step_ms(asked)))
