"""The reference cases as nonlinear programs in CasADi: multiple shooting, with exact first and second derivatives."""

from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np
from gp import Array, Posterior

# What `general` adds to the shorthand options. It is written out below, so it must not have changed.
GENERAL_FORMULAS = {
    "constraints": ["heat == 0.8*heat[-1] + 0.2*u", "u <= peak"],
    "cost": "200*std(y)^2 + 0.3*abs(y + 0.4) + price*u",
    "terminalCost": "2*peak",
}


@dataclass
class Program:
    problem: dict[str, Any]
    bounds: dict[str, Array]
    horizon: int
    # The lengths of the blocks of unknowns and of constraints, each of which is shifted on its own for a warm start.
    unknown_blocks: list[int]
    constraint_blocks: list[int]


def prediction(gp: Posterior, x: list[Any], is_triangular: bool) -> tuple[Any, Any]:
    """The means and variances of the whole horizon, with one product for all its steps."""
    steps, count = x[0].numel(), len(gp.points)
    squares = sum(
        ((ca.repmat(ca.DM(gp.points[:, i]).T, steps, 1) - ca.repmat(x[i], 1, count)) / gp.length_scales[i]) ** 2
        for i in range(2)
    )
    k = gp.signal_variance * ca.exp(-0.5 * squares)
    factor = ca.DM(gp.factor.T)
    projected = ca.mtimes(k, ca.sparsify(factor)) if is_triangular else ca.mtimes(k, factor, "classic")
    return ca.mtimes(k, ca.DM(gp.weights)), gp.signal_variance - ca.sum2(projected**2)


def parameters(request: dict[str, Any], horizon: int) -> Array:
    heat = request.get("variables", {}).get("heat", 0)
    price = request.get("parameters", {}).get("price", [0] * horizon)
    return np.array([request["measured"]["y"], request["applied"]["u"], request["reference"]["y"], heat, *price])


def build(gp: Posterior, options: dict[str, Any], is_triangular: bool) -> Program:
    horizon, limits, output = options["horizon"], options["inputs"]["u"], options["outputs"]["y"]
    given = ca.MX.sym("given", 4 + horizon)
    measured, applied, reference, current_heat, price = given[0], given[1], given[2], given[3], given[4:]
    u, y = ca.MX.sym("u", horizon), ca.MX.sym("y", horizon)
    mean, variance = prediction(gp, [ca.vertcat(measured, y[:-1]), u], is_triangular)
    margin = options["sigmas"] * ca.sqrt(variance)
    moves = u - ca.vertcat(applied, u[:-1])

    cost = output["weight"] * ca.sumsqr(y - reference) + limits["moveWeight"] * ca.sumsqr(moves)
    unknowns = [(u, limits["min"], limits["max"]), (y, -np.inf, np.inf)]
    constraints = [
        (y - mean, 0, 0),
        (moves, -limits["maxMove"], limits["maxMove"]),
        (y - margin, output["min"], np.inf),
        (y + margin, -np.inf, output["max"]),
    ]
    if "terminalBand" in output:
        constraints += [(sign * (y[-1] - reference) + margin[-1], -np.inf, output["terminalBand"]) for sign in (-1, 1)]
    if "cost" in options:
        if any(options[key] != formula for key, formula in GENERAL_FORMULAS.items()):
            raise ValueError("The case's formulas are not the ones that this baseline implements.")
        heat, distance, peak = ca.MX.sym("heat", horizon), ca.MX.sym("distance", horizon), ca.MX.sym("peak")
        unknowns += [(heat, -np.inf, options["variables"]["heat"]["max"])]
        unknowns += [(free, -np.inf, np.inf) for free in (distance, peak)]
        constraints += [(heat - 0.8 * ca.vertcat(current_heat, heat[:-1]) - 0.2 * u, 0, 0), (u - peak, -np.inf, 0)]
        constraints += [(sign * (y + 0.4) - distance, -np.inf, 0) for sign in (-1, 1)]
        cost += 200 * ca.sum1(variance) + 0.3 * ca.sum1(distance) + ca.dot(price, u) + 2 * peak

    def stacked(blocks: list[tuple[Any, float, float]], side: int) -> Array:
        return np.concatenate([np.full(block[0].numel(), block[side], dtype=float) for block in blocks])

    x, g = (ca.vertcat(*(block[0] for block in blocks)) for blocks in (unknowns, constraints))
    return Program(
        problem={"x": x, "p": given, "f": cost, "g": g},
        bounds={
            "lbx": stacked(unknowns, 1),
            "ubx": stacked(unknowns, 2),
            "lbg": stacked(constraints, 1),
            "ubg": stacked(constraints, 2),
        },
        horizon=horizon,
        unknown_blocks=[block[0].numel() for block in unknowns],
        constraint_blocks=[block[0].numel() for block in constraints],
    )
