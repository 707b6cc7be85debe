"""Times one baseline. The job comes as JSON on standard input, and the result leaves as the last line of output."""

import json
import sys
import time
from pathlib import Path
from typing import Any

import casadi as ca
import gp
import nlp
import numpy as np
from gp import Array
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel

IPOPT: dict[str, Any] = {
    "print_level": 0,
    "sb": "yes",
    "tol": 1e-6,
    "warm_start_init_point": "yes",
    # With the default barrier parameter Ipopt would walk away from the warm start.
    "mu_init": 1e-6,
    "warm_start_bound_push": 1e-6,
    "warm_start_mult_bound_push": 1e-6,
}
# Up to this many basis points, CasADi's scalar graph can beat its matrix graph.
LARGEST_EXPANDED = 120


def shifted(values: Any, blocks: list[int]) -> Array:
    parts = np.split(np.array(values).ravel(), np.cumsum(blocks)[:-1])
    return np.concatenate([np.append(part[1:], part[-1]) for part in parts])


def replay(program: nlp.Program, solver: Any, steps: list[dict[str, Any]]) -> dict[str, list[float]]:
    """The first step starts at its optimum, and each later one at the shifted solution and multipliers."""
    first = np.zeros(sum(program.unknown_blocks))
    first[: 2 * program.horizon] = steps[0]["optimum"]["u"] + steps[0]["optimum"]["mean"]
    start = {"x0": first}
    result: dict[str, list[float]] = {"ms": [], "costs": [], "iterations": []}
    for step in steps:
        given = nlp.parameters(step["request"], program.horizon)
        began = time.perf_counter()
        solution = solver(p=given, **start, **program.bounds)
        result["ms"].append(1e3 * (time.perf_counter() - began))
        result["costs"].append(float(solution["f"]))
        result["iterations"].append(solver.stats()["iter_count"])
        start = {
            "x0": shifted(solution["x"], program.unknown_blocks),
            "lam_x0": shifted(solution["lam_x"], program.unknown_blocks),
            "lam_g0": shifted(solution["lam_g"], program.constraint_blocks),
        }
    return result


def time_steps(reference: dict[str, Any], job: dict[str, Any]) -> dict[str, list[float]]:
    case, posterior = reference["cases"][job["case"]], gp.posterior(reference, job.get("basis"))
    # Which way of writing the GP is fastest depends on its size, so a few steps choose.
    forms = [(True, False), (False, False)] + [(True, True)] * (len(posterior.points) <= LARGEST_EXPANDED)
    trials = []
    for is_triangular, expand in forms:
        program = nlp.build(posterior, case["options"], is_triangular)
        settings: dict[str, Any] = {"print_time": False, "expand": expand, "ipopt": IPOPT}
        solver = ca.nlpsol("baseline", "ipopt", program.problem, settings)
        trials.append((min(replay(program, solver, case["steps"][:3])["ms"][1:]), program, solver))
    _, program, solver = min(trials, key=lambda trial: trial[0])
    return replay(program, solver, case["steps"])


def time_fit(reference: dict[str, Any]) -> dict[str, float]:
    """One start, from scikit-learn's default hyperparameters but for a plausible noise level."""
    regressor = GaussianProcessRegressor(ConstantKernel() * RBF([1.0, 1.0]) + WhiteKernel(1e-2))
    began = time.perf_counter()
    regressor.fit(*gp.training_pairs(reference))
    return {"ms": 1e3 * (time.perf_counter() - began), "logLikelihood": regressor.log_marginal_likelihood_value_}


def main() -> None:
    job = json.load(sys.stdin)
    reference = json.loads(Path(job["reference"]).read_text())
    print(json.dumps(time_fit(reference) if job["solver"] == "sklearn" else time_steps(reference, job)))


if __name__ == "__main__":
    main()
