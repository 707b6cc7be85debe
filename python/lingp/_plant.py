"""A model that stands in for its plant."""

from collections.abc import Mapping
from numbers import Real

from ._columns import Data, pack_one
from ._core import CorePlant
from ._errors import wrong_type
from ._model import Model, core_of


class SimulatedPlant:
    """A model that stands in for its plant, to try a controller on. It has no noise.

    It stands at the last row of `history`, before that row's inputs act. All signals are taken to have been steady
    before the first row, so one row will do. Without `draw` it is the model's best guess. Each whole number draws
    another plant from the posterior: one that could have given the model's log as well.
    """

    __module__ = "lingp"

    def __init__(self, model: Model, history: Data, *, draw: int | None = None) -> None:
        core = core_of(model)
        if draw is not None and not (isinstance(draw, int) and 0 <= draw < 2**32):
            raise wrong_type("invalidOption", "draw", "a whole number from 0 to 4294967295", draw)
        signals = model.info.signals
        log, _ = pack_one(history, signals, "history", model.info.sample_time)
        self._core = CorePlant.of_model(core, log, draw)
        self._outputs = [name for name, signal in signals.items() if signal.role == "output"]
        self._acting = [name for name in signals if name not in self._outputs]

    @property
    def outputs(self) -> dict[str, float]:
        """Their present values."""
        return dict(zip(self._outputs, self._core.outputs(), strict=True))

    def step(self, acting: Mapping[str, float]) -> None:
        """Runs one sample, with a value for each input and each disturbance. Other names are ignored."""
        if not isinstance(acting, Mapping):
            raise wrong_type("invalidRequest", "acting", "a dict", acting)
        for name in self._acting:
            if not isinstance(acting.get(name), Real):
                raise wrong_type("invalidRequest", f"acting[{name!r}]", "a number", acting.get(name))
        self._core.step([float(acting[name]) for name in self._acting])
