"""Options on their way to the core, and results on their way back, led by their types.

Only a type tells an option's name, which is spelt anew, from a signal's name, which stays as it is.
"""

import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints, is_typeddict

import numpy as np

from . import _core
from ._errors import LingpError, wrong_type
from ._generated import Array
from ._spelling import camel_case, pythonic

T = TypeVar("T")

# JSON has no infinity, so the core takes this for it.
_LARGEST = sys.float_info.max
# Far deeper than any option.
_MOST_DEPTH = 32


@cache
def _fields(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


def _choices(hint: Any) -> tuple[Any, ...]:
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def _inner(hint: Any, container: type) -> Any:
    """The type of a container's values, or None if the hint allows no such container."""
    return next((get_args(each)[-1] for each in _choices(hint) if get_origin(each) is container), None)


def write_options(kind: type, options: Mapping[str, object], *, keeps_none: bool = False) -> str:
    """An option that is None is left out, unless it `keeps_none`, as a list of changes does."""

    def plain(value: object, hint: Any, path: list[str]) -> object:
        if len(path) > _MOST_DEPTH:
            raise LingpError("invalidOption", f"{path[0]} is nested too deeply, or contains itself.")
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, float) and not math.isfinite(value):
            if math.isnan(value):
                raise LingpError("invalidOption", f"{'.'.join(path)} must be a number, but is NaN.")
            return math.copysign(_LARGEST, value)
        if isinstance(value, str):
            return [value] if _inner(hint, Sequence) is str else value
        if value is None or isinstance(value, int | float):
            return value
        if isinstance(value, Mapping):
            given = {str(key): item for key, item in value.items() if keeps_none or item is not None}
            return record(given, hint, path)
        if isinstance(value, Iterable):
            return [plain(item, _inner(hint, Sequence), [*path, str(index)]) for index, item in enumerate(value)]
        raise wrong_type("invalidOption", ".".join(path), "a number, text, a list or a dict", value)

    def record(given: dict[str, object], hint: Any, path: list[str]) -> object:
        typed = next((each for each in _choices(hint) if is_typeddict(each)), None)
        if typed is None:
            return {name: plain(item, _inner(hint, Mapping), [*path, name]) for name, item in given.items()}
        fields = _fields(typed)
        for key in given.keys() - fields.keys():
            name = ".".join([*path, key])
            raise LingpError("invalidOption", f'Unknown option "{name}". {_core.suggestion(key, list(fields))}')
        return {camel_case(key): plain(item, fields[key], [*path, key]) for key, item in given.items()}

    return json.dumps(plain(options, kind, []))


def build(kind: type[T], data: object) -> T:
    """A result or a dict of options, from what the core wrote."""
    built: T = _build(kind, data)
    return built


def read(kind: type[T], text: str) -> T:
    return build(kind, json.loads(text))


def read_optional(kind: type[T], text: str | None) -> T | None:
    return None if text in (None, "null") else read(kind, str(text))


def _build(hint: Any, data: Any) -> Any:
    if data is None:
        # JSON has null for a number that is not finite.
        return math.nan if hint is float else None
    hint = next(each for each in _choices(hint) if each is not NoneType)
    if hint == Array:
        return np.array(data, dtype=np.float64)
    if isinstance(hint, type) and (is_dataclass(hint) or is_typeddict(hint)):
        given = {name: kind for name, kind in _fields(hint).items() if camel_case(name) in data}
        if is_typeddict(hint):
            given = {name: kind for name, kind in given.items() if data[camel_case(name)] is not None}
        return hint(**{name: _field(name, kind, data[camel_case(name)]) for name, kind in given.items()})
    if isinstance(data, dict):
        return {name: _build(get_args(hint)[-1], item) for name, item in data.items()}
    if isinstance(data, list):
        items = [_build(get_args(hint)[0], item) for item in data]
        return tuple(items) if get_origin(hint) is tuple else items
    if hint is int:
        return int(data)
    return math.copysign(math.inf, data) if isinstance(data, float) and abs(data) == _LARGEST else data


def _field(name: str, hint: Any, data: Any) -> Any:
    if name == "warnings":
        return [pythonic(warning) for warning in data]
    return pythonic(data) if name == "message" else _build(hint, data)


def saved_text(saved: object) -> str:
    """Takes what `to_json` returned, or that as bytes or parsed."""
    try:
        text = json.dumps(saved) if isinstance(saved, dict) else saved.decode() if isinstance(saved, bytes) else saved
    except (TypeError, ValueError) as error:
        raise LingpError("invalidSave", f"This is not what to_json returned: {error}") from error
    if not isinstance(text, str):
        raise wrong_type("invalidSave", "saved", "the text that to_json returned", saved)
    return text
