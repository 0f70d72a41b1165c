"""Linear discriminant analysis, for many problems and feature counts at once."""

from collections.abc import Sequence

import numpy as np

from workers.decoding.arrays import Flags, Floats

_LEAST_VARIANCE = 1e-8  # of standardised features; scikit-learn ignores directions with less


def lda_decisions(train: Floats, labels: Flags, test: Floats, counts: Sequence[int]) -> Floats:
    """Log odds of the label True, from the first `count` features.

    train (problems, trials, features), labels (problems, trials), test (problems, tests, features)
    -> (problems, tests, counts).

    The odds are (x - midpoint)' inv(S) (m1 - m0) + log(n1 / n0), with S the pooled covariance.
    The Cholesky factor of a leading block of S is that block of S's factor, so one factor and a
    running sum serve every count.
    """
    n_trials, n_features = train.shape[1:]
    members = np.stack([~labels, labels], axis=1).astype(np.float64)
    sizes = members.sum(axis=2)
    means = members @ train / sizes[..., None]
    residuals = train - members.mT @ means
    covariance = residuals.mT @ residuals / n_trials
    deviation = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))[:, None]
    deviation = np.where(deviation < 1e-12, 1.0, deviation)
    correlation = covariance / (deviation * deviation.mT)
    difference = means[:, 1:] - means[:, :1]
    vectors = np.concatenate([difference, test - means.mean(axis=1, keepdims=True)], axis=1)
    vectors = (vectors / deviation).mT

    factor = np.linalg.cholesky(correlation + 1e-12 * np.eye(n_features))
    whitened = np.linalg.solve(factor, vectors)
    running = np.cumsum(whitened[..., :1] * whitened[..., 1:], axis=1)
    odds = running[:, np.asarray(counts) - 1].mT

    pivots = np.diagonal(factor, axis1=1, axis2=2) ** 2
    for index, count in enumerate(counts):
        singular = (pivots[:, :count].min(axis=1) < _LEAST_VARIANCE) | (count > n_trials - 2)
        if singular.any():
            odds[singular, :, index] = _odds_within_span(
                correlation[singular, :count, :count], vectors[singular, :count]
            )
    return odds + np.log(sizes[:, 1] / sizes[:, 0])[:, None, None]


def _odds_within_span(correlation: Floats, vectors: Floats) -> Floats:
    """The same product through the pseudo-inverse, for more features than the trials span."""
    variances, axes = np.linalg.eigh(correlation)
    precision = (variances > _LEAST_VARIANCE) / np.maximum(variances, _LEAST_VARIANCE)
    rotated = axes.mT @ vectors
    return np.einsum("pf,pft->pt", precision * rotated[..., 0], rotated[..., 1:])
