"""The reference files' GP in NumPy, with all that can be precomputed for a nonlinear solver."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass
class Posterior:
    """mean = weights·k and variance = signal_variance − ‖factor·k‖², with k the kernel between x and the points."""

    points: Array
    length_scales: Array
    signal_variance: float
    weights: Array
    factor: Array


def training_pairs(reference: dict[str, Any]) -> tuple[Array, Array]:
    y, u = np.array(reference["data"]["y"]), np.array(reference["data"]["u"])
    return np.column_stack([y[:-1], u[:-1]]), y[1:]


def posterior(reference: dict[str, Any], basis: list[float] | None) -> Posterior:
    """Dense, or compressed on the given basis points as lingp's is."""
    x, y = training_pairs(reference)
    given = reference["hyperparameters"]["y"]
    lengths, variance, noise = np.array(given["lengthScales"]), given["signalStd"] ** 2, given["noiseStd"] ** 2

    def kernel(a: Array, b: Array) -> Array:
        return np.asarray(variance * np.exp(-0.5 * (((a[:, None] - b[None]) / lengths) ** 2).sum(axis=2)))

    if basis is None:
        factor = np.tril(np.linalg.inv(np.linalg.cholesky(kernel(x, x) + noise * np.eye(len(x)))))
        return Posterior(x, lengths, variance, factor.T @ (factor @ y), factor)

    points = np.array(basis).reshape(-1, 2)
    identity = np.eye(len(points))
    root = np.linalg.cholesky(kernel(points, points) + 1e-14 * variance * identity)
    features = np.linalg.solve(root, kernel(points, x))
    covariance = np.linalg.inv(identity + features @ features.T / noise)
    weights = np.linalg.solve(root.T, covariance @ features @ y / noise)
    explained = np.linalg.cholesky(((1 + 1e-12) * identity - covariance)[::-1, ::-1])[::-1, ::-1]
    return Posterior(points, lengths, variance, weights, np.tril(np.linalg.solve(root.T, explained).T))
