"""What a model answers, where that is more than the generated types."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Protocol

from . import _generated, _plots
from ._generated import Array, Simulation, Validation

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class ModelInfo(_generated.CoreModelInfo, _generated.CoreDiagnosis):
    """What was learned, from what, and whether to trust it."""


@dataclass(frozen=True, kw_only=True)
class StepResponse(_generated.StepResponse):
    """The outputs' answer to a step."""

    sample_time: float | None = None
    """The seconds between entries, if the model knows them."""

    def plot(self) -> "Figure":
        """Each output in its band of two standard deviations. Needs matplotlib."""
        return _plots.step_response(f"After a step of {self.size:.3g} in {self.input}", self.outputs, self.sample_time)


class _Simulator(Protocol):
    @property
    def info(self) -> ModelInfo: ...
    def simulate(self, data: dict[str, Array], *, warmup: int | None) -> dict[str, Simulation]: ...


class Validations(dict[str, Validation]):
    """For each output, a model's errors on a log."""

    _model: _Simulator
    _runs: list[dict[str, Array]]
    _warmup: int | None

    def plot(self, run: int = 0) -> "Figure":
        """The free run beside one run of the log, and the error by steps ahead on all. Needs matplotlib."""
        logged = self._runs[run]
        simulated = self._model.simulate(logged, warmup=self._warmup)
        return _plots.validation(self, logged, simulated, self._model.info.sample_time)


class _Matrices(NamedTuple):
    A: Array
    B: Array
    C: Array
    D: Array
    dt: float


class StateSpace(_Matrices):
    """`x[k+1] = A·x[k] + B·u[k]` and `y[k] = C·x[k] + D·u[k]`, with each signal counted from its level in `at`.

    It is the tuple `(A, B, C, D, dt)`, so `control.ss(*system)` and `scipy.signal.dstep(system)` take it. `dt` is the
    sample time in seconds, or 1 if the model does not know it.
    """

    inputs: list[str]
    """The columns of B: the inputs, and then the disturbances."""
    outputs: list[str]
    """The rows of C."""
    at: dict[str, float]
    """Every signal's level at the operating point."""
