"""A controller that can be left running."""

import json
import math
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self, SupportsFloat, Unpack

from . import _json
from ._controller import AutotuneOptions, Controller
from ._core import CoreLoop
from ._errors import wrong_type
from ._generated import AlertCode, AutotuneStatus, ControllerOptions, LoopMode, LoopOptions
from ._model import Model
from ._step_result import StepResult


@dataclass(frozen=True, kw_only=True)
class LoopAlert:
    """Something that the operator may need to act on."""

    code: AlertCode | Literal["safeOutput", "safeUnconfirmed"]
    signal: str | None = None
    """The signal that it concerns, if one."""
    message: str


@dataclass(frozen=True, kw_only=True)
class LoopSample:
    """One sample of a loop."""

    time_ms: float
    """When it was due."""
    mode: LoopMode
    inputs: dict[str, float]
    """To send now. Once the loop is off and the plant is safe, there are none."""
    obstacle: str | None
    """Why there is no plan to trust. In auto, `inputs` are then the safe values."""
    alerts: list[LoopAlert]
    """All that is wrong now."""
    result: StepResult | None
    """The controller's step, if it took one. It steps in every mode, so send `inputs` and not this one's."""


def _number(value: object, path: str) -> float:
    if not isinstance(value, SupportsFloat):
        raise wrong_type("invalidRequest", path, "a number", value)
    return float(value)


def _reading(value: object, path: str) -> float:
    return math.nan if value is None else _number(value, path)


def _name(name: object) -> str:
    if not isinstance(name, str):
        raise wrong_type("invalidRequest", "name", "text", name)
    return name


def _time(time_ms: object) -> float:
    return 1000 * time.time() if time_ms is None else _number(time_ms, "A time in milliseconds")


def _utc_offset(time_ms: float) -> int:
    """In minutes. A time that the system cannot place is either refused by the core, or a simulation's."""
    try:
        return time.localtime(time_ms / 1000).tm_gmtoff // 60
    except (OverflowError, OSError, ValueError):
        return 0


class Loop:
    """A controller that can be left running, with modes, stale readings, schedules and safe values.

    Give it readings as they come, call `tick` when `wait_ms` has passed, and send the inputs that it returns. For
    example `Loop(controller, period=20, safe={"heater": 0}, initial={"temp": 45})`. `lingp.types.LoopOptions` has every
    option, with durations in seconds. A time that is left out is the computer's clock. A simulation passes its own, in
    milliseconds. It takes a copy of the controller, and with None it waits for `load`.
    """

    __module__ = "lingp"

    def __init__(self, controller: Controller | None, **options: Unpack[LoopOptions]) -> None:
        self._core = CoreLoop.empty(_json.write_options(LoopOptions, options))
        if controller is not None:
            self.load(controller)

    @classmethod
    def autotune(cls, controller: AutotuneOptions, **options: Unpack[LoopOptions]) -> Self:
        """One whose controller starts with no model. `controller` holds the options of `Controller.autotune`."""
        if not isinstance(controller, Mapping):
            raise wrong_type("invalidOption", "controller", "a dict of the controller's options", controller)
        loop = cls(None, **options)
        timed: AutotuneOptions = {"sample_time": loop.options["period"], **controller}
        loop.load(Controller.autotune(**timed))
        return loop

    @classmethod
    def from_json(cls, saved: str | bytes | dict[str, object], options: LoopOptions | None = None) -> Self:
        """Carries on from what was saved, here or by JavaScript. `options` replace the saved ones."""
        loop = cls.__new__(cls)
        text = None if options is None else _json.write_options(LoopOptions, options)
        loop._core = CoreLoop.restore(_json.saved_text(saved), text)
        return loop

    def to_json(self) -> str:
        """Text that `from_json` opens, here and in JavaScript."""
        return self._core.save()

    def read(self, name: str, value: float | None, time_ms: float | None = None) -> None:
        """Takes a sensor's reading, a parameter's value, or what an input really is. None: the sensor has no value."""
        self._core.read(_name(name), _reading(value, "value"), _time(time_ms))

    def schedule(
        self,
        name: str,
        values: float | Iterable[float | None] | Mapping[float, float | None],
        now_ms: float | None = None,
    ) -> None:
        """Replaces an output's reference, a disturbance's forecast or a parameter's values.

        `values` is a number, a list with one a period from now on, or a dict from times in milliseconds to values. Each
        holds until the next. None is a hole, which only a forecast may have.
        """
        now, period = _time(now_ms), 1000 * self.options["period"]
        if isinstance(values, Mapping):
            points = [(_number(at, "A time in milliseconds"), value) for at, value in values.items()]
        else:
            listed = values if isinstance(values, Iterable) else [values]
            points = [(now + index * period, value) for index, value in enumerate(listed)]
        self._core.schedule(_name(name), [(at, _reading(value, "A schedule's value")) for at, value in points])

    def wait_ms(self, now_ms: float | None = None) -> float:
        """How long from now until `tick` has something to do. Ask again after telling the loop anything."""
        return self._core.wait_ms(_time(now_ms))

    def tick(self, now_ms: float | None = None) -> LoopSample | None:
        """Takes a sample, if one is due. The first is due as soon as all that it needs has arrived.

        `daily` schedules take the time as milliseconds since 1970, in this computer's time zone.
        """
        now = _time(now_ms)
        if (ticked := self._core.tick(now, _utc_offset(now))) is None:
            return None
        text, stepped = ticked
        time_ms, mode, inputs, obstacle, alerts = json.loads(text)
        result = None if stepped is None else StepResult(*stepped)
        alerts = _json.build(list[LoopAlert], alerts)
        return LoopSample(time_ms=time_ms, mode=mode, inputs=inputs, obstacle=obstacle, alerts=alerts, result=result)

    def set_mode(self, mode: LoopMode) -> dict[str, float]:
        """Returns what to send at once. Manual starts from what acts now, and off from the safe values."""
        return _json.read(dict[str, float], self._core.set_mode(json.dumps(str(mode))))

    def set_manual(self, name: str, value: float) -> None:
        """Sets an input in manual mode, to its safe value or to one that the controller could choose."""
        self._core.set_manual(_name(name), _number(value, "value"))

    def overhear(self, name: str, value: float) -> None:
        """Takes a command that was seen on its way to the plant, whoever sent it. It matters only while off."""
        self._core.overhear(_name(name), _number(value, "value"))

    def hand_over(self) -> dict[str, float]:
        """Turns it off for something else to drive the plant. Returns what to send at once."""
        return _json.read(dict[str, float], self._core.hand_over())

    def suspend(self) -> dict[str, float]:
        """For a host that stops: returns the safe values if it is driving, and notes that they act."""
        return _json.read(dict[str, float], self._core.suspend())

    def load(self, controller: Controller) -> None:
        """Replaces its controller by a copy of this one, which starts from fresh readings."""
        if not isinstance(controller, Controller):
            raise wrong_type("invalidOption", "controller", "a Controller", controller)
        self._core.load(controller._core)

    def configure(self, **changes: Any) -> None:
        """Changes its controller's options, as `Controller.configure` does."""
        self._core.configure(_json.write_options(ControllerOptions, changes, keeps_none=True))

    @property
    def options(self) -> LoopOptions:
        """A copy of its options as they were given."""
        return _json.read(LoopOptions, self._core.options())

    @property
    def controller_options(self) -> ControllerOptions | None:
        """A copy of its controller's options in force, once it has one."""
        return _json.read_optional(ControllerOptions, self._core.controller_options())

    @property
    def model(self) -> Model | None:
        """Its controller's model in force, once it has one."""
        core = self._core.model()
        return core and Model(core)

    @property
    def autotune_status(self) -> AutotuneStatus | None:
        """How far its controller has come, if that began with no model."""
        return _json.read_optional(AutotuneStatus, self._core.autotune_status())

    @property
    def mode(self) -> LoopMode:
        """Who sets the inputs: in "auto" the plan, in "manual" the operator, and in "off" nobody."""
        mode: LoopMode = json.loads(self._core.mode())
        return mode

    @property
    def is_driving(self) -> bool:
        """Whether it still sends inputs: it is not off, or the plant may lack a safe value."""
        return self._core.is_driving()

    def __reduce__(self) -> tuple[Callable[[str], Self], tuple[str]]:
        return type(self).from_json, (self.to_json(),)

    def __repr__(self) -> str:
        return f"<lingp.Loop in mode {self.mode!r}, every {self.options['period']:g} s>"
