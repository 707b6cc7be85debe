"""Frames and dicts of arrays as the core takes them. Neither pandas nor Polars is imported."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._errors import LingpError, wrong_type
from ._generated import Array
from ._log import Log


class Frame(Protocol):
    """A pandas or Polars DataFrame."""

    @property
    def columns(self) -> Iterable[Any]: ...
    def __getitem__(self, name: Any, /) -> Any: ...


Data: TypeAlias = Log | Frame | Mapping[str, ArrayLike | Sequence[float | None]]
"""A log. Row k holds the outputs measured at sample k, and the inputs applied from then until sample k + 1."""

Packed: TypeAlias = list[tuple[str, Array]]

# Sample times that differ by less than this share are one, measured twice.
_SAME_TIME = 0.02
# A row that is early or late by less than this share of the period only jitters.
_JITTER = 0.25


def is_table(data: object) -> bool:
    return isinstance(data, Mapping) or hasattr(data, "columns") and hasattr(data, "__getitem__")


def columns_of(data: Any, path: str) -> dict[str, Any]:
    if not is_table(data):
        raise wrong_type("invalidData", path, "a DataFrame, a dict of arrays, or what read_log returned", data)
    return {str(name): data[name] for name in (data if isinstance(data, Mapping) else data.columns)}


def to_numbers(values: Any, path: str, code: str = "invalidData") -> Array:
    """None, pandas' NA and what is masked become NaN. Text is refused, even if it spells a number."""
    try:
        array = np.asanyarray(values)
        if array.dtype.kind == "O" and not any(isinstance(value, str | bytes) for value in array.flat):
            array = values.to_numpy(np.float64, na_value=np.nan) if hasattr(values, "isna") else array.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise LingpError(code, f"{path} must hold only numbers: {error}") from error
    if array.dtype.kind not in "biuf":
        raise LingpError(code, f"{path} must hold only numbers, but holds text, times or other objects.")
    if array.ndim != 1:
        raise LingpError(code, f"{path} must be one list of numbers, but has the shape {array.shape}.")
    return np.ascontiguousarray(np.ma.filled(array.astype(np.float64, copy=False), np.nan))


def _as_times(values: Any) -> NDArray[Any] | None:
    """numpy's times, if that is what a column or an index holds."""
    kind = str(getattr(values, "dtype", "")).lower()
    if kind.startswith("period"):
        values = getattr(values, "dt", values).to_timestamp()
    elif not kind.startswith(("date", "timedelta", "duration")):
        return None
    # For times in a zone, pandas would give objects.
    has_zone = getattr(values.dtype, "tz", None) is not None
    return np.asarray(getattr(values, "dt", values).tz_convert(None) if has_zone else values)


def times_of(data: Any, path: str) -> NDArray[Any] | None:
    """Those of a time index, or else of the only column of times."""
    if (index := _as_times(getattr(data, "index", None))) is not None:
        return index
    found = [times for column in columns_of(data, path).values() if (times := _as_times(column)) is not None]
    return found[0] if len(found) == 1 else None


def _sample_time(data: Any, path: str) -> float | None:
    if isinstance(data, Log):
        return data.sample_time
    times = times_of(data, path)
    if times is None or len(times) < 2:
        return None
    steps = np.diff(times) / np.timedelta64(1, "s")
    usual = np.median(steps)
    is_even = (steps > 0) & (np.abs(steps - usual) <= _JITTER * usual)
    if not is_even.all():
        raise LingpError(
            "invalidData",
            f"The times of {path} are not evenly spaced: row {np.argmin(is_even) + 1} is the first that is off. "
            "Pass the frame through lingp.read_log, which resamples it and marks its gaps.",
        )
    return float((times[-1] - times[0]) / np.timedelta64(1, "s") / len(steps))


def pack_one(data: object, signals: Iterable[str], path: str, sample_time: float | None) -> tuple[Packed, float | None]:
    """Only the `signals` are read. Also returns the sample time: the one given, or else the log's own."""
    columns, own = columns_of(data, path), _sample_time(data, path)
    if own and isinstance(sample_time, int | float) and abs(own - sample_time) > _SAME_TIME * own:
        raise LingpError(
            "invalidData",
            f"The rows of {path} are {own:g} s apart, but the sample time is {sample_time:g} s. "
            f"Resample it with lingp.read_log(..., sample_time={sample_time:g}).",
        )
    packed = []
    for name in signals:
        if name not in columns:
            raise LingpError("invalidData", f'{path} has no column "{name}". {_core.suggestion(name, list(columns))}')
        packed.append((name, to_numbers(columns[name], f'{path}["{name}"]')))
    return packed, own if sample_time is None else sample_time


def pack(data: object, signals: Sequence[str], sample_time: float | None) -> tuple[list[Packed], float | None]:
    """As `pack_one`, for one log or a list of runs."""
    runs = {f"data[{i}]": run for i, run in enumerate(data)} if isinstance(data, list | tuple) else {"data": data}
    logs = []
    for path, run in runs.items():
        log, sample_time = pack_one(run, signals, path, sample_time)
        logs.append(log)
    return logs, sample_time


def unpack(columns: Iterable[tuple[str, bytearray]]) -> dict[str, Array]:
    return {name: np.frombuffer(values) for name, values in columns}
