"""A controller's options and one request as a nonlinear program in the planned inputs, by single shooting."""

from collections.abc import Callable
from typing import Any

import casadi as ca
import numpy as np

from .network import Network

# The cases' formulas, written out on one step's values. A constraint is what must not be positive.
FORMULAS: dict[str, Callable[[dict[str, Any]], Any]] = {
    "price*power": lambda at: at["price"] * at["power"],
    "-product": lambda at: -at["product"],
    "temp >= coldest": lambda at: at["coldest"] - at["temp"],
    "temp <= warmest": lambda at: at["temp"] - at["warmest"],
}


class Problem:
    """A plan holds the first input's whole horizon, then the second's. `means` holds the outputs in the same way."""

    def __init__(
        self, network: Network, options: dict[str, Any], past: dict[str, list[float]], request: dict[str, Any]
    ) -> None:
        """In `past`, the outputs end with the request's readings, and the other signals a sample earlier."""
        inputs, outputs = options["inputs"], options["outputs"]
        self.horizon: int = options["horizon"]
        self.lower = np.repeat([float(each["min"]) for each in inputs.values()], self.horizon)
        self.upper = np.repeat([float(each["max"]) for each in inputs.values()], self.horizon)
        self.plan = ca.SX.sym("plan", len(self.lower))
        self.cost, excesses = ca.SX(0), []
        series: dict[str, list[Any]] = {name: list(values) for name, values in past.items()}

        for step in range(self.horizon):
            reference, disturbances, parameters = (
                {name: values[min(step, len(values) - 1)] for name, values in request.get(field, {}).items()}
                for field in ("reference", "disturbances", "parameters")
            )
            acting = {u: self.plan[i * self.horizon + step] for i, u in enumerate(inputs)} | disturbances
            for name, value in acting.items():
                series[name].append(value)
            reached = network.predict(series)
            for y, value in reached.items():
                series[y].append(value)

            at = acting | reached | parameters
            self.cost += sum(outputs[y]["weight"] * (at[y] - wanted) ** 2 for y, wanted in reference.items())
            self.cost += sum(each["moveWeight"] * (at[u] - series[u][-2]) ** 2 for u, each in inputs.items())
            self.cost += FORMULAS[options["cost"]](at) if "cost" in options else 0
            excesses += [FORMULAS[text](at) for text in options.get("constraints", [])]
            excesses += [at[y] - each["max"] for y, each in outputs.items() if "max" in each]
            excesses += [each["min"] - at[y] for y, each in outputs.items() if "min" in each]

        self.excesses = ca.vertcat(*excesses)
        means = ca.vertcat(*(value for y in network.outputs for value in series[y][-self.horizon :]))
        self.rollout = ca.Function(
            "rollout", [self.plan], [self.cost, self.excesses, means], ["plan"], ["cost", "excesses", "means"]
        )
