"""Model predictive control from a log of your plant.

`read_log` reads a file, `Model.fit` learns the plant from it, and a `Controller` steers the plant, one `step` a sample.
A `Loop` adds what it needs to be left running. Every number is in the plant's own units. `lingp.types` has the types of
the options and the results.
"""

from . import types
from ._controller import Controller
from ._core import VERSION as __version__
from ._errors import LingpError
from ._log import Log
from ._loop import Loop
from ._model import Model
from ._plant import SimulatedPlant
from ._reading import excitation, read_log

__all__ = [
    "Controller",
    "LingpError",
    "Log",
    "Loop",
    "Model",
    "SimulatedPlant",
    "__version__",
    "excitation",
    "read_log",
    "types",
]
