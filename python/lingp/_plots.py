"""Charts, by matplotlib. It is imported only here, when the first is drawn."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._generated import Array, Plan, Simulation, Validation

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SECONDS_IN = {"d": 86_400, "h": 3600, "min": 60}


def _figure(rows: int, columns: int = 1) -> tuple["Figure", Any]:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs matplotlib. Install it with: pip install matplotlib") from error
    size = (4 + 3 * columns, 0.8 + 2 * rows)
    figure, axes = pyplot.subplots(rows, columns, sharex="col", squeeze=False, figsize=size, layout="constrained")
    for each in axes.flat:
        each.grid(alpha=0.3)
    return figure, axes


def _times(count: int, sample_time: float | None) -> tuple[Array, str]:
    if not sample_time:
        return np.arange(count, dtype=np.float64), "Time (samples)"
    unit = next((unit for unit, length in _SECONDS_IN.items() if count * sample_time >= 4 * length), "s")
    return np.arange(count, dtype=np.float64) * sample_time / _SECONDS_IN.get(unit, 1), f"Time ({unit})"


def _name(axes: "Axes", name: str) -> None:
    # Dollar signs in a signal's name are no formula.
    axes.set_ylabel(name, parse_math=False)


def _band(axes: "Axes", times: Array, run: Simulation) -> None:
    axes.fill_between(times, run.mean - 2 * run.std, run.mean + 2 * run.std, color="C0", alpha=0.25, linewidth=0)
    axes.plot(times, run.mean, color="C0", label="Model ±2σ")


def validation(
    errors: Mapping[str, Validation], logged: Mapping[str, Array], runs: Mapping[str, Simulation], period: float | None
) -> "Figure":
    figure, axes = _figure(len(errors), 2)
    for (name, found), (left, right) in zip(errors.items(), axes, strict=True):
        times, label = _times(len(runs[name].mean), period)
        left.plot(times, logged[name], ".", color="C1", markersize=2, label="Logged")
        low, high = left.get_ylim()
        _band(left, times, runs[name])
        # A free run that diverges would squeeze the log into a line.
        left.set_ylim(np.clip(left.get_ylim(), 2 * low - high, 2 * high - low))
        right.plot(np.arange(len(found.rmse_by_steps)) + 1, found.rmse_by_steps)
        right.set_ylim(bottom=0)
        _name(left, name)
        _name(right, f"RMS error of {name}")
    axes[0, 0].set_title("Free run")
    axes[0, 0].legend(loc="best" if len(times) < 10_000 else "upper right")
    axes[0, 1].set_title("Error by steps ahead")
    axes[-1, 0].set_xlabel(label)
    axes[-1, 1].set_xlabel("Steps ahead")
    return figure


def step_response(title: str, outputs: Mapping[str, Simulation], period: float | None) -> "Figure":
    figure, axes = _figure(len(outputs))
    for (name, run), each in zip(outputs.items(), axes.flat, strict=True):
        times, label = _times(len(run.mean), period)
        _band(each, times, run)
        _name(each, name)
    axes[0, 0].set_title(title, parse_math=False)
    axes[0, 0].legend()
    axes[-1, 0].set_xlabel(label)
    return figure


def plan(planned: Plan, period: float | None) -> "Figure":
    held = planned.inputs | planned.variables
    figure, axes = _figure(len(planned.mean) + len(held))
    times, label = _times(len(next(iter(held.values()))) + 1, period)
    for name, each in zip([*planned.mean, *held], axes.flat, strict=True):
        if name in held:
            each.stairs(held[name], times, baseline=None, color="C2", linewidth=1.5)
        else:
            _band(each, times[1:], Simulation(mean=planned.mean[name], std=planned.std[name]))
        _name(each, name)
    axes[0, 0].set_title("Plan")
    axes[0, 0].legend()
    axes[-1, 0].set_xlabel(label)
    return figure
