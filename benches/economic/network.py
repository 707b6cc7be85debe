"""The mean of a saved automatic model, written in CasADi from its formulas. It shares no code with lingp."""

import math
from typing import Any

import casadi as ca
import numpy as np

# Formula 7.1.26 of Abramowitz and Stegun, which defines the squared exponential's ridge. erf differs from it by 1e-7.
ERF_P, ERF_C = 0.3275911, (0.254829592, -0.284496736, 1.421413741, -1.453152027, 1.061405430)


def tail(kernel: str, z: Any) -> Any:
    """1 − ridge(z), for z ≥ 0."""
    if kernel == "squaredExponential":
        return sum(c / (1 + ERF_P * z) ** power for power, c in enumerate(ERF_C, 1)) * ca.exp(-(z**2))
    return {"matern32": 1 + z, "matern52": 1 + 1.25 * z + 0.5 * z**2}[kernel] * ca.exp(-2 * z)


def ridge(kernel: str, z: Any) -> Any:
    """The kernel's integral from 0, scaled to run from −1 to 1. `sign` and `fabs` would lose its slope at 0."""
    return ca.if_else(z >= 0, 1 - tail(kernel, z), tail(kernel, -z) - 1)


class Network:
    """`W·[x; 1; ridge(V·[x; 1])]`, where x holds past values in standard deviations from their means in the log."""

    def __init__(self, model: dict[str, Any]) -> None:
        saved = model.get("network")
        if model["version"] != 3 or not saved or saved["hidden"] or model["inputTiming"] != "next":
            raise ValueError(
                "Only a network of version 3 with no hidden states, whose inputs act next, is written here."
            )
        if any(model["periods"]) or any(output.get("formula") for output in model["outputs"]):
            raise ValueError("Periodic outputs and formulas in the mean are not written here.")
        signals = model["signals"]
        self.kernel: str = saved["kernel"]
        self.outputs: list[str] = [signal["name"] for signal in signals if signal["role"] == "output"]
        self.spreads: dict[str, dict[str, float]] = {signal["name"]: signal["spread"] for signal in signals}
        self.taps = [(name, age) for name, ages in zip(self.spreads, saved["ages"], strict=True) for age in ages]
        shape = len(self.outputs), len(self.taps) + 1 + saved["ridges"]
        weights, projections = np.split(np.array(saved["parameters"]), [math.prod(shape)])
        self.weights = ca.DM(weights.reshape(shape))
        self.projections = ca.DM(projections.reshape(saved["ridges"], len(self.taps) + 1))

    def predict(self, past: dict[str, list[Any]]) -> dict[str, Any]:
        """The next outputs. Each signal's list ends with its present value."""
        spreads = self.spreads
        standard = [(past[name][-1 - age] - spreads[name]["mean"]) / spreads[name]["std"] for name, age in self.taps]
        linear = ca.vertcat(*standard, 1)
        ridges = [ridge(self.kernel, z) for z in ca.vertsplit(self.projections @ linear)]
        values = self.weights @ ca.vertcat(linear, *ridges)
        return {y: spreads[y]["mean"] + spreads[y]["std"] * values[i] for i, y in enumerate(self.outputs)}
