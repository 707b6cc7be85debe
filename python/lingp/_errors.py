"""The one exception."""

from ._spelling import pythonic


class LingpError(ValueError):
    """Input that lingp refuses. The message names the option, signal, row or line at fault, and the way out."""

    code: str
    """What was at fault: "invalidOption", "invalidData", "invalidRequest", "invalidFormula", "notConvex", "invalidLog",
    "invalidSave", "tooLarge" or "internal"."""
    formula: str | None
    """For an error in a formula: the formula's text."""
    position: int | None
    """For an error in a formula: the index into `formula` at which it lies."""

    __module__ = "lingp"

    def __init__(self, code: str, message: str, formula: str | None = None, position: int | None = None) -> None:
        super().__init__(message if formula else pythonic(message))
        self.code, self.formula, self.position = code, formula, position

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.code, str(self), self.formula, self.position)


def wrong_type(code: str, path: str, wanted: str, found: object) -> LingpError:
    return LingpError(code, f"{path} must be {wanted}, but is of type {type(found).__name__}.")
