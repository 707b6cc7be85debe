"""A line that shows how far a fit has come."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ._errors import wrong_type

Progress = bool | Callable[[float], object] | None

# A fit that is done sooner shows nothing, unless it is asked to.
_QUIET_SECONDS = 0.5


def _is_watched() -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


@contextmanager
def reporter(progress: Progress) -> Iterator[Callable[[float], object]]:
    if callable(progress):
        yield progress
        return
    if progress not in (True, False, None):
        raise wrong_type("invalidOption", "progress", "True, False or a function", progress)
    is_wanted = _is_watched() if progress is None else progress
    start, shown = time.monotonic() + (0 if progress else _QUIET_SECONDS), ""

    def show(fraction: float) -> None:
        nonlocal shown
        line = f"\rFitting: {int(100 * fraction)}%"
        if is_wanted and line != shown and time.monotonic() >= start:
            shown = line
            print(line, end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if shown:
            print(file=sys.stderr)
