"""Solves one request. The job comes as JSON on standard input, and the result leaves as the last line of output."""

import itertools
import json
import sys
from typing import Any

import casadi as ca
import numpy as np

from .network import Network
from .problem import Problem

# By default Ipopt widens every limit by 1e-8, which would put its cost below any feasible plan's.
IPOPT: dict[str, Any] = {"print_level": 0, "sb": "yes", "tol": 1e-9, "bound_relax_factor": 0, "acceptable_iter": 0}
RANDOM_STARTS, LEVELS = 3, 41


def check_rollout(problem: Problem, planned: dict[str, Any]) -> dict[str, float]:
    """That lingp and this program give one plan the same means and cost, so that they solve the same problem."""
    ours = problem.rollout(plan=planned["inputs"])
    errors = {
        "mean": float(np.abs(ours["means"].full().ravel() - planned["means"]).max()),
        "cost": abs(float(ours["cost"]) - planned["cost"]),
    }
    if not all(error <= 1e-8 for error in errors.values()):
        raise ValueError(f"The rollout of lingp's plan differs from lingp's: {errors}")
    return errors


def best_constant_cost(problem: Problem) -> float:
    """Of the plans that hold each input at one of `LEVELS` even levels and keep every limit."""
    axes = np.linspace(problem.lower[:: problem.horizon], problem.upper[:: problem.horizon], LEVELS).T
    plans = np.array([np.repeat(levels, problem.horizon) for levels in itertools.product(*axes)])
    tried = problem.rollout(plan=plans.T)
    is_feasible = tried["excesses"].full().max(axis=0) <= 0
    if not is_feasible.any():
        raise ValueError("No constant plan keeps the limits.")
    return float(tried["cost"].full().ravel()[is_feasible].min())


def optimum(problem: Problem) -> dict[str, Any]:
    """The best from constant and random starts. None of them is lingp's plan."""
    program = {"x": problem.plan, "f": problem.cost, "g": problem.excesses}
    solver = ca.nlpsol("optimum", "ipopt", program, {"print_time": False, "ipopt": IPOPT})
    shares = [0.1, 0.5, 0.9, *np.random.default_rng(0).uniform(size=(RANDOM_STARTS, len(problem.lower)))]
    found = []
    for share in shares:
        start = problem.lower + share * (problem.upper - problem.lower)
        solution = solver(x0=start, lbx=problem.lower, ubx=problem.upper, ubg=0)
        if solver.stats()["return_status"] == "Solve_Succeeded":
            found.append(solution)
    best = min(found, key=lambda solution: float(solution["f"]))
    return {
        "cost": float(best["f"]),
        "plan": best["x"].full().reshape(-1, problem.horizon).tolist(),
        "activeLimits": int((best["g"].full() > -1e-6).sum()),
        "starts": len(shares),
        "agreeingStarts": sum(float(each["f"] - best["f"]) <= 1e-7 for each in found),
    }


def main() -> None:
    job = json.load(sys.stdin)
    problem = Problem(Network(job["model"]), job["options"], job["past"], job["request"])
    errors = check_rollout(problem, job["planned"])
    print(json.dumps({"errors": errors, "optimum": optimum(problem), "constantCost": best_constant_cost(problem)}))


if __name__ == "__main__":
    main()
