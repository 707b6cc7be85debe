"""Model predictive control of one plant."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self, TypeAlias, Unpack

from numpy.typing import ArrayLike

from . import _json
from ._columns import Data, pack_one
from ._core import CoreController
from ._errors import wrong_type
from ._generated import AutotuneStatus, ControllerOptions, EasedLimit, Tuning
from ._model import Model, core_of
from ._step_result import StepResult

Series: TypeAlias = ArrayLike | Sequence[float | None] | None
"""One value for the whole horizon, or one a step. A short one is extended with its last value."""


class AutotuneOptions(ControllerOptions, total=False):
    """A controller's options, in which `inputs` and `outputs` name the signals. Each input needs limits or levels."""

    disturbances: Sequence[str]
    """The names of what is measured, and cannot be moved."""
    sample_time: float
    """The seconds between steps. It is saved with the models."""


class Controller:
    """Steers a plant under constraints. Call `step` once a sample, and apply the inputs that it returns.

    For example `Controller(model, inputs={"heater": {"min": 0, "max": 100}}, outputs={"temp": {"max": 60}})`.
    What is left open is chosen from the model. `lingp.types.ControllerOptions` has every option.
    """

    __module__ = "lingp"

    def __init__(self, model: Model, **options: Unpack[ControllerOptions]) -> None:
        self._core = CoreController.of_model(core_of(model), _json.write_options(ControllerOptions, options))

    @classmethod
    def _around(cls, core: CoreController) -> Self:
        controller = cls.__new__(cls)
        controller._core = core
        return controller

    @classmethod
    def autotune(cls, **options: Unpack[AutotuneOptions]) -> Self:
        """Starts with no model, on a stable or integrating plant. `inputs` and `outputs` name the signals.

        Its steps probe the plant from each input's `initial`, within the limits, until a model's verdict allows it to
        take control. It then goes on learning.
        """
        return cls._around(CoreController.autotune(_json.write_options(AutotuneOptions, options)))

    @classmethod
    def from_json(cls, saved: str | bytes | dict[str, object]) -> Self:
        """Restores the model, the options and the running state, as saved here or by JavaScript."""
        return cls._around(CoreController.load(_json.saved_text(saved)))

    def to_json(self) -> str:
        """Text that `from_json` opens, here and in JavaScript."""
        return self._core.save()

    def step(
        self,
        measured: Mapping[str, float | None],
        reference: Mapping[str, Series] | None = None,
        *,
        disturbances: Mapping[str, Series] | None = None,
        parameters: Mapping[str, Series] | None = None,
        variables: Mapping[str, float] | None = None,
        applied: Mapping[str, float] | None = None,
        steps_left: int | None = None,
        trace: bool = False,
    ) -> StepResult:
        """Plans the horizon from this sample's readings. A step that raises leaves the controller as it was.

        measured: every output's reading. None or NaN: it was lost.
        reference: each output's target, as a number or one for each step ahead.
        disturbances: each one's value now, or that and a forecast.
        parameters: the values of the names that the option `parameters` lists.
        variables: their present values, where they are measured.
        applied: what really acted since the last step, if not what that step returned.
        steps_left: the steps until a batch ends, this one included.
        trace: whether the result should list the optimiser's iterations.
        """
        fields = (measured, reference, disturbances, parameters, variables, applied)
        if steps_left is not None and not hasattr(steps_left, "__index__"):
            raise wrong_type("invalidRequest", "steps_left", "a whole number", steps_left)
        return StepResult(*self._core.step(fields, steps_left, bool(trace)))

    def configure(self, **changes: Any) -> None:
        """Changes these options between steps, and keeps the rest and the history.

        Dicts are merged, lists are replaced, and None restores a default. If it raises, nothing has changed.
        """
        self._core.configure(_json.write_options(ControllerOptions, changes, keeps_none=True))

    def set_model(self, model: Model) -> None:
        """Goes on with another model of the same signals, without a bump, and tunes itself anew."""
        self._core.set_model(core_of(model))

    def reset(self, history: Data | None = None) -> None:
        """Forgets the past and the plan, and keeps what was learned.

        The last row of `history` is the sample before the next step's. Without one, that step's values fill all lags.
        """
        signals, period = self._core.signals(), self._core.sample_time()
        self._core.reset(None if history is None else pack_one(history, signals, "history", period)[0])

    @property
    def options(self) -> ControllerOptions:
        """A copy of the options in force. Defaults that follow from the model are left out."""
        return _json.read(ControllerOptions, self._core.options())

    @property
    def tuning(self) -> Tuning:
        """The settings in force, whether stated or chosen from the model."""
        return _json.read(Tuning, self._core.tuning())

    @property
    def model(self) -> Model | None:
        """The model in force. There is none until probing has given one."""
        core = self._core.model()
        return core and Model(core)

    @property
    def autotune_status(self) -> AutotuneStatus | None:
        """How far it has come, if it began with no model."""
        return _json.read_optional(AutotuneStatus, self._core.autotune_status())

    @property
    def eased_limits(self) -> list[EasedLimit]:
        """The limits that the last step's optimiser was given otherwise than they are stated."""
        return _json.read(list[EasedLimit], self._core.eased_limits())

    def __reduce__(self) -> tuple[Callable[[str], Self], tuple[str]]:
        return type(self).from_json, (self.to_json(),)

    def __repr__(self) -> str:
        return f"<lingp.Controller of {self._core.signals()}, horizon {self.tuning.horizon}>"
