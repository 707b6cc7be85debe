"""The core spells its options and calls as JavaScript does."""

import re
from typing import is_typeddict

from . import _generated


def camel_case(name: str) -> str:
    first, *others = name.split("_")
    return first + "".join(word.capitalize() for word in others)


_OPTIONS = [name for each in vars(_generated).values() if is_typeddict(each) for name in each.__annotations__]
_WORDS = {camel_case(name): name for name in [*_OPTIONS, "read_log", "steps_left", "set_model"]}
_WORDS |= {"toJSON": "to_json", "fromJSON": "from_json"}


def pythonic(message: str) -> str:
    """Spells them as here. What stands in quotes is the user's own text, and stays."""
    return re.sub(r'"[^"]*"|\w+', lambda found: _WORDS.get(found[0], found[0]), message)
