"""What a step returns."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _generated, _json, _plots
from ._generated import Alert, Array, AutotuneStatus, Estimate, ModelChange, Status, TraceIteration, Violation

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class Plan(_generated.Plan):
    """One array a signal, with one entry a horizon step."""

    sample_time: float | None = None
    """The seconds between entries, if the model knows them."""

    def plot(self) -> "Figure":
        """The outputs in their bands of two standard deviations, and the inputs. Needs matplotlib."""
        return _plots.plan(self, self.sample_time)


@dataclass(frozen=True, kw_only=True)
class Timing:
    """The time of one step, in milliseconds."""

    total_ms: float
    model_ms: float
    """Evaluating and linearising the model."""
    subproblem_ms: float
    """Solving the convex subproblems."""


class StepResult:
    """The inputs to apply, and how they came about. All but `inputs` is unpacked when it is first read."""

    inputs: dict[str, float]
    """To apply now. Always finite and within the hard limits, whatever the status."""

    def __init__(self, inputs: dict[str, float], numbers: bytearray, details: str) -> None:
        self.inputs, self._numbers, self._text = inputs, numbers, details

    @cached_property
    def _details(self) -> Any:
        return json.loads(self._text)

    @property
    def status(self) -> Status:
        """It is "solved" once converged, and "infeasible" once converged on the least violation found."""
        status: Status = self._details["status"]
        return status

    @cached_property
    def plan(self) -> Plan:
        """The inputs along the horizon, and what the model expects of them. It has `plot()`."""
        slots = self._details["plan"]
        parts: dict[str, dict[str, Array]] = {"inputs": {}, "mean": {}, "std": {}, "variables": {}}
        for (part, name), series in zip(slots, np.frombuffer(self._numbers).reshape(len(slots), -1), strict=True):
            parts[part][name] = series
        return Plan(**parts, sample_time=self._details["sampleTime"])

    @property
    def cost(self) -> float:
        """The plan's, without penalties."""
        return _json.build(float, self._details["cost"])

    @property
    def violations(self) -> list[Violation]:
        """The constraints that the plan breaks."""
        return _json.build(list[Violation], self._details["violations"])

    @property
    def alerts(self) -> list[Alert]:
        """All that is wrong now."""
        return _json.build(list[Alert], self._details["alerts"])

    @property
    def warnings(self) -> list[str]:
        """The messages of `alerts`."""
        return [alert.message for alert in self.alerts]

    @property
    def estimate(self) -> dict[str, Estimate]:
        """Each output's true value at this sample, as far as the readings and the model tell."""
        return _json.build(dict[str, Estimate], dict(self._details["estimate"]))

    @property
    def iterations(self) -> int:
        """Of the optimiser, over all starting plans."""
        return int(self._details["iterations"])

    @property
    def timing(self) -> Timing:
        """Where the step's time went."""
        return _json.build(Timing, self._details["timing"])

    @cached_property
    def trace(self) -> list[TraceIteration]:
        """The optimiser's iterations. Empty unless the step was asked for them."""
        return _json.build(list[TraceIteration], self._details["trace"])

    @property
    def model_change(self) -> ModelChange | None:
        """Present at a step that has another model than the one before, from learning or probing."""
        return _json.build(ModelChange, self._details["modelChange"])

    @property
    def autotune(self) -> AutotuneStatus | None:
        """Present while it probes, after that has failed, and at the step that takes control."""
        return _json.build(AutotuneStatus, self._details["autotune"])

    def __repr__(self) -> str:
        return f"StepResult(inputs={self.inputs}, status={self.status!r}, warnings={self.warnings})"
