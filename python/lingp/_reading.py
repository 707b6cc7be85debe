"""Getting a log: the inputs for an experiment, and the reader of what was recorded."""

import csv
import io
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeAlias, Unpack

import numpy as np

from . import _core, _json
from ._columns import Data, columns_of, is_table, times_of, to_numbers, unpack
from ._errors import LingpError, wrong_type
from ._generated import Array, CoreReadOptions, ExcitationPlan
from ._log import Log, LogFormat
from ._spelling import pythonic

Source: TypeAlias = str | os.PathLike[str] | bytes | IO[str] | IO[bytes] | Data


def read_log(source: Source | Sequence[Source], **options: Unpack[CoreReadOptions]) -> Log:
    """Reads a file as a logger, a database or a spreadsheet saved it, or a list of files, which are aligned by time.

    A source is a path, a file's bytes or an open file. It may also be a frame with uneven times, which is resampled.
    The format is found from the file. `lingp.types.ReadOptions` has what can be stated, such as `sample_time`.
    """
    text = _json.write_options(CoreReadOptions, options)
    sources = source if isinstance(source, list | tuple) else [source]
    columns, sample_time, warnings, how = _core.read_logs([_content(each) for each in sources], text)
    return Log(
        columns=unpack(columns),
        sample_time=sample_time,
        warnings=[pythonic(warning) for warning in warnings],
        format=_json.read(LogFormat, how),
    )


def _content(source: Any) -> bytes | str:
    if isinstance(source, str | os.PathLike):
        if "\n" in str(source):
            raise LingpError("invalidLog", "Text is taken for a file's path. Pass a file's content as bytes.")
        _core.check_log_size(Path(source).stat().st_size)
        return Path(source).read_bytes()
    if is_table(source):
        return _as_csv(source)
    content = source.read() if hasattr(source, "read") else source
    if not isinstance(content, str | bytes | bytearray):
        raise wrong_type("invalidLog", "source", "a path, bytes, an open file or a DataFrame", source)
    return content if isinstance(content, str) else bytes(content)


def _as_csv(frame: object) -> str:
    """The reader then treats it as it does a file. Columns of text stay, as a long table's names are one."""
    cells: dict[str, Any] = {}
    if (times := times_of(frame, "source")) is not None:
        is_date = times.dtype.kind == "M"
        stamps = np.datetime_as_string(times, "us", "UTC") if is_date else times / np.timedelta64(1, "s")
        cells["time" if is_date else "time [s]"] = stamps
    for name, column in columns_of(frame, "source").items():
        if times_of({name: column}, "source") is None:
            cells[name] = column
            with suppress(LingpError):
                cells[name] = ["" if value != value else value for value in to_numbers(column, name).tolist()]
    if len({len(column) for column in cells.values()}) > 1:
        raise LingpError("invalidLog", "The columns of source differ in length.")
    text = io.StringIO()
    csv.writer(text).writerows([cells, *zip(*cells.values(), strict=True)])
    return text.getvalue()


def excitation(**options: Unpack[ExcitationPlan]) -> dict[str, Array]:
    """Input sequences that explore a plant within its limits, for recording a log to fit.

    For example `excitation(rows=300, inputs={"heater": {"min": 0, "max": 100}})["heater"]`. A `seed` repeats them.
    """
    return unpack(_core.excitation(_json.write_options(ExcitationPlan, options)))
