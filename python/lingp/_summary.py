"""A model's verdict and responses, as text and as a notebook's table."""

from html import escape

from ._generated import Uncertain
from ._model_results import ModelInfo

_ADVICE = {"good": "Go ahead.", "doubtful": "Try it with care, and watch the loop.", "unfit": "Log again."}


def _rounded(value: float, digits: int) -> str:
    # The second format writes 1010, where the first alone writes 1.01e+03.
    return f"{float(f'{value:.{digits}g}'):g}"


def _figure(number: Uncertain | None) -> str:
    return "–" if number is None else f"{_rounded(number.value, 3)} ± {_rounded(number.std, 2)}"


def _table(info: ModelInfo) -> list[list[str]]:
    unit = "s" if info.sample_time else "sample"
    times = unit.replace("sample", "samples")
    head = ["From", "To", "Gain", f"Time constant ({times})", f"Dead time ({times})", f"Slope (per {unit})"]
    rows = [
        [each.input, each.output, *map(_figure, [each.gain, each.time_constant, each.dead_time, each.slope])]
        for each in info.responses
    ]
    return [head, *rows] if rows else []


def _verdict(info: ModelInfo) -> str:
    return f"Verdict: {info.verdict.grade}. {_ADVICE[info.verdict.grade]}"


def _kind(info: ModelInfo) -> str:
    return (
        f"A {'linear' if info.structure == 'linear' else 'nonlinear'} model, {info.stability}, from {info.rows} rows."
    )


def _remarks(info: ModelInfo) -> list[str]:
    return list(dict.fromkeys([reason.message for reason in info.verdict.reasons] + info.warnings))


def as_text(info: ModelInfo) -> str:
    table = _table(info)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
    return "\n".join([_verdict(info), _kind(info), *lines, *_remarks(info)])


def as_html(info: ModelInfo) -> str:
    rows = [
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for index, row in enumerate(_table(info))
        for tag in ["td" if index else "th"]
    ]
    remarks = "".join(f"<li>{escape(remark)}</li>" for remark in _remarks(info))
    # The classes keep MathJax from taking dollar signs in a name for a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{_verdict(info)}</strong> {_kind(info)}</p>'
        f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table><ul>{remarks}</ul></div>"
    )
