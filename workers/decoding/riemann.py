"""The tangent space of covariance matrices (Barachant and others 2012), and logistic regression.

The tests hold both to pyRiemann and scikit-learn. They are written out here because importing
those takes longer than decoding a contrast.
"""

from collections.abc import Callable

import numpy as np

from workers.decoding.arrays import Flags, Floats
from workers.decoding.kernels.eigen import symmetric_eigen

_MAX_STEPS = 50
_MEAN_TOLERANCE = 1e-4  # Riemannian distance; trials lie about 1 apart


def mean_whitener(covariances: Floats) -> tuple[Floats, Floats]:
    """W with W M W' = I at the Riemannian mean M of (trials, rank, rank), and their vectors there.

    Gradient descent with Barzilai and Borwein's steps, which takes about five.
    """
    whitener = _apply(lambda values: values**-0.5, covariances.mean(axis=0))
    step, previous = 1.0, None
    for remaining in reversed(range(_MAX_STEPS)):
        logs = _whitened_logs(covariances, whitener)
        descent = logs.mean(axis=0)
        if np.linalg.norm(descent) < _MEAN_TOLERANCE or not remaining:
            break
        if previous is not None:
            curvature = np.vdot(previous, previous - descent) / (step * np.vdot(previous, previous))
            step = 1 / max(float(curvature), 1.0)  # on this manifold it is never below 1
        whitener = _apply(np.exp, -step / 2 * descent) @ whitener
        previous = descent
    return whitener, _flatten(logs)


def tangent_vectors(covariances: Floats, whitener: Floats) -> Floats:
    """(trials, rank, rank) -> (trials, rank (rank + 1) / 2): log(W C W'), with lengths kept."""
    return _flatten(_whitened_logs(covariances, whitener))


def logistic_decisions(train: Floats, labels: Flags, test: Floats) -> Floats:
    """(tests,) log odds of the label True, with a penalty of |w|^2 / 2 and a free intercept."""
    if train.shape[1] > len(train):  # the weights lie in the span of the training trials
        span = np.linalg.qr(train.T)[0]
        train, test = train @ span, test @ span
    design = np.c_[np.ones(len(train)), train] * np.where(labels, 1.0, -1.0)[:, None]
    penalised = np.r_[0.0, np.ones(train.shape[1])]

    def cost(weights: Floats) -> float:
        return float(np.logaddexp(0, -design @ weights).sum() + penalised @ weights**2 / 2)

    weights = np.zeros(design.shape[1])
    for _ in range(_MAX_STEPS):
        doubt = np.exp(-np.logaddexp(0, design @ weights))
        descent = design.T @ doubt - penalised * weights
        curvature = (design.T * (doubt * (1 - doubt))) @ design + np.diag(penalised)
        step = np.linalg.solve(curvature, descent)
        if descent @ step < 1e-10:
            break
        while cost(weights + step) > cost(weights):
            step /= 2
        weights = weights + step
    return weights[0] + test @ weights[1:]


def _apply(function: Callable[[Floats], Floats], symmetric: Floats) -> Floats:
    values, axes = symmetric_eigen(symmetric)
    return (axes * function(values)[..., None, :]) @ axes.mT


def _whitened_logs(covariances: Floats, whitener: Floats) -> Floats:
    # Whitened trials have eigenvalues near 1, so the floor is met only by a flat trial.
    whitened = whitener @ covariances @ whitener.T
    return _apply(lambda values: np.log(np.maximum(values, 1e-12)), whitened)


def _flatten(symmetric: Floats) -> Floats:
    rows, columns = np.triu_indices(symmetric.shape[-1])
    return symmetric[..., rows, columns] * np.where(rows == columns, 1.0, np.sqrt(2))
