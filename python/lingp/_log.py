"""What `read_log` returns."""

from dataclasses import dataclass

from ._generated import Array, CoreFormat


@dataclass(frozen=True, kw_only=True)
class LogFormat(CoreFormat):
    """How a file was read. Of several, the first gives the encoding, the separator and the header's line."""

    sheet: str | None = None
    """Of a workbook: the sheet that was read."""
    sheets: list[str] | None = None
    """Of a workbook: the names of all its sheets, in order."""
    start: float | None = None
    """Where the file has dates or times of day: the first row's, in seconds since 1970 or since midnight."""
    is_utc: bool | None = None
    """With `start`: whether the file names a time zone, so that `start` is in UTC."""
    switches: list[str] | None = None
    """Of a log that was resampled: the columns that had only two values before, as a relay has."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Log:
    """Columns of numbers, ready for `Model.fit`. `log["temp"]` is one, and `pandas.DataFrame(log.columns)` has all."""

    columns: dict[str, Array]
    """In the file's order. An empty cell is NaN."""
    sample_time: float | None
    """The seconds between rows, where the file has a time column or states its period."""
    warnings: list[str]
    """Every guess, and everything that was left out."""
    format: LogFormat

    def __getitem__(self, name: str) -> Array:
        return self.columns[name]

    def __contains__(self, name: object) -> bool:
        return name in self.columns

    def __repr__(self) -> str:
        period = f", {self.sample_time:g} s apart" if self.sample_time else ""
        return "\n".join([f"Log of {list(self.columns)}: {self.format.rows} rows{period}", *self.warnings])
