"""A plant's dynamics."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _json, _summary
from ._columns import Data, pack, pack_one, to_numbers
from ._core import CoreModel
from ._errors import LingpError, wrong_type
from ._generated import (
    CoreFitOptions,
    Linearization,
    Prediction,
    Simulation,
    StateSpaceOptions,
    StepResponseOptions,
    Validation,
    ValidationOptions,
)
from ._model_results import ModelInfo, StateSpace, StepResponse, Validations
from ._progress import Progress, reporter

_MOST_THREADS = 1024


class Model:
    """A plant's dynamics, learned from logs. `Model.fit` makes one, and `Model.from_json` opens a saved one."""

    __module__ = "lingp"

    def __init__(self, core: CoreModel) -> None:
        if not isinstance(core, CoreModel):
            raise LingpError("invalidOption", "A Model is made by Model.fit or Model.from_json.")
        self._core = core

    @classmethod
    def fit(
        cls,
        data: Data | Sequence[Data],
        *,
        progress: Progress = None,
        threads: int | None = None,
        **options: Unpack[CoreFitOptions],
    ) -> Self:
        """Learns the simplest model that a log supports. Check its `info.verdict` before you rely on it.

        `data` is what `read_log` returned, a pandas or Polars frame, a dict of arrays, or a list of separate runs.
        A time index, or a single column of times, gives the sample time. `inputs`, `outputs` and `disturbances` name
        the columns, and `lingp.types.FitOptions` has the other options.

        `progress` is shown in a terminal or a notebook. Pass True, False, or a function that hears fractions rising
        to 1. The fit uses all cores, or so many `threads`, with the same result. Ctrl-C stops it.
        """
        if threads is not None and not (isinstance(threads, int) and 1 <= threads <= _MOST_THREADS):
            raise LingpError("invalidOption", f"threads is {threads!r}, but must be from 1 to {_MOST_THREADS}.")
        text = _json.write_options(CoreFitOptions, options)
        logs, sample_time = pack(data, CoreModel.signals_of_fit(text), options.get("sample_time"))
        text = json.dumps({"sampleTime": sample_time and float(sample_time), **json.loads(text)})
        with reporter(progress) as report:
            return cls(CoreModel.fit(logs, text, threads or 0, report))

    @classmethod
    def from_json(cls, saved: str | bytes | dict[str, object]) -> Self:
        """Opens what `to_json` returned, or what JavaScript or `lingp fit` saved."""
        return cls(CoreModel.load(_json.saved_text(saved)))

    def to_json(self) -> str:
        """Text that `from_json` opens, here and in JavaScript."""
        return self._core.save()

    @cached_property
    def info(self) -> ModelInfo:
        """The verdict, each gain, time constant and dead time, the signals, and warnings about the log."""
        info, diagnosis = json.loads(self._core.info())
        return _json.build(ModelInfo, info | diagnosis)

    def predict(self, x: ArrayLike) -> dict[str, Prediction]:
        """Each output's next value, without noise, at one regressor vector. `info.regressors` lists its entries."""
        return _json.read(dict[str, Prediction], self._core.predict(to_numbers(x, "x").tolist()))

    def linearize(self, x: ArrayLike) -> dict[str, Linearization]:
        """For each output, the joint posterior of its next value and its slopes at one regressor vector."""
        return _json.read(dict[str, Linearization], self._core.linearize(to_numbers(x, "x").tolist()))

    def covers(self, x: ArrayLike) -> bool:
        """Whether a regressor vector lies in the operating box of `info.regressors`."""
        return self._core.covers(to_numbers(x, "x").tolist())

    def simulate(self, data: Data, *, warmup: int | None = None) -> dict[str, Simulation]:
        """Runs the model on its own predictions, one value a row. It reads the outputs of the first `warmup` rows."""
        log, _ = pack_one(data, self.info.signals, "data", self.info.sample_time)
        runs = self._core.simulate(log, _json.write_options(ValidationOptions, {"warmup": warmup}))
        return {name: Simulation(mean=np.frombuffer(mean), std=np.frombuffer(std)) for name, mean, std in runs}

    def validate(self, data: Data | Sequence[Data], **options: Unpack[ValidationOptions]) -> Validations:
        """Each output's errors on a log or a list of runs, best ones that it was not fitted to. They have `plot()`."""
        logs, _ = pack(data, list(self.info.signals), self.info.sample_time)
        text = self._core.validate(logs, _json.write_options(ValidationOptions, options))
        result = Validations(_json.read(dict[str, Validation], text))
        result._runs = [{name: values.copy() for name, values in log} for log in logs]
        result._model, result._warmup = self, options.get("warmup")
        return result

    def step_response(self, **options: Unpack[StepResponseOptions]) -> StepResponse:
        """What the outputs do when one `input` steps by `size` from a steady state. The result has `plot()`."""
        text = self._core.step_response(_json.write_options(StepResponseOptions, options))
        return replace(_json.read(StepResponse, text), sample_time=self.info.sample_time)

    def state_space(self, *, at: Mapping[str, float] | None = None) -> StateSpace:
        """The linear model near an operating point, for `control.ss(*system)` or `scipy.signal.dstep(system)`.

        `at` gives levels of any signals. The others are those of the nearest steady state to the middle of the log.
        """
        found = json.loads(self._core.state_space(_json.write_options(StateSpaceOptions, {"at": at})))
        a, b, c, d = (np.array(found[name]) for name in "ABCD")
        system = StateSpace(a, b, c, d, found.get("sampleTime", 1.0))
        system.inputs, system.outputs, system.at = found["inputs"], found["outputs"], found["at"]
        return system

    def __reduce__(self) -> tuple[Callable[[str], Self], tuple[str]]:
        return type(self).from_json, (self.to_json(),)

    def __repr__(self) -> str:
        return _summary.as_text(self.info)

    def _repr_html_(self) -> str:
        return _summary.as_html(self.info)


def core_of(model: object) -> CoreModel:
    if not isinstance(model, Model):
        raise wrong_type("invalidOption", "model", "a Model from Model.fit or Model.from_json", model)
    return model._core
