"""Operations across channels, as matrices, so that the rank they leave is known."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.legendre import legval
from numpy.typing import NDArray

from workers.scalp import sphere_position

Matrix = NDArray[np.float64]

_SPLINE_ORDER = 4
_LEGENDRE_TERMS = 50
_SMOOTHING = 1e-5
_EMPTY = 1e-6  # a direction with this share of the usual variance holds only rounding error


def spline_weights(sources: Matrix, targets: Matrix) -> Matrix:
    """(targets, sources): spherical splines (Perrin et al. 1989) between unit vectors."""
    degrees = np.arange(1, _LEGENDRE_TERMS + 1)
    series = np.r_[
        0, (2 * degrees + 1) / (degrees * (degrees + 1.0)) ** _SPLINE_ORDER / (4 * np.pi)
    ]
    count = len(sources)
    system = np.ones((count + 1, count + 1))
    system[:count, :count] = legval(sources @ sources.T, series) + _SMOOTHING * np.eye(count)
    system[count, count] = 0
    towards = np.c_[legval(targets @ sources.T, series), np.ones(len(targets))]
    return (towards @ np.linalg.pinv(system))[:, :count]


def interpolation_matrix(good: Sequence[str], channels: Sequence[str]) -> Matrix:
    """(channels, good): good channels pass through, and the others are made from them."""
    matrix = np.array([[float(name == source) for source in good] for name in channels])
    placed = [index for index, name in enumerate(good) if sphere_position(name)]
    if missing := [index for index, name in enumerate(channels) if name not in good]:
        matrix[np.ix_(missing, placed)] = spline_weights(
            np.array([sphere_position(good[index]) for index in placed]),
            np.array([sphere_position(channels[index]) for index in missing]),
        )
    return matrix


def average_reference(n_channels: int) -> Matrix:
    return np.eye(n_channels) - 1 / n_channels


def signal_basis(operator: Matrix, covariance: Matrix) -> Matrix:
    """(channels, rank), orthonormal: the space that the cleaned signal spans.

    That is the range of `operator`, less what was already missing from the recording, as when it
    was saved after referencing, interpolation or ICA, or two electrodes were bridged.
    """
    vectors, gains, _ = np.linalg.svd(operator, full_matrices=False)
    vectors = vectors[:, gains > 1e-8 * gains[0]]
    variances, directions = np.linalg.eigh(vectors.T @ covariance @ vectors)
    filled = variances >= _EMPTY * np.quantile(variances, 0.75)
    return vectors @ directions[:, filled][:, ::-1]
