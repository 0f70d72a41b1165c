"""Eigen-decompositions of many small symmetric matrices."""

from typing import Any

import numpy as np

from workers.decoding.arrays import Floats
from workers.decoding.kernels.compiling import kernel
from workers.decoding.kernels.lanes import (
    any_lane,
    empty_lanes,
    exceeds,
    from_lanes,
    root,
    spread,
    to_lanes,
    view,
)

# LAPACK is quicker for matrices larger or fewer than these.
_LARGEST = 24
_FEWEST = 12
_MAX_SWEEPS = 30
_NEGLIGIBLE = 1e-26  # a squared entry, against the larger of its two diagonal ones


def symmetric_eigen(matrices: Floats) -> tuple[Floats, Floats]:
    """As `numpy.linalg.eigh`: rising eigenvalues, and eigenvectors as columns."""
    size = matrices.shape[-1]
    flat = matrices.reshape(-1, size, size)
    if size > _LARGEST or len(flat) < _FEWEST:
        return np.linalg.eigh(matrices)
    packed = to_lanes(flat)
    rotations = empty_lanes(*packed.shape[:-1])
    _diagonalise_all(packed, rotations)
    values = from_lanes(np.diagonal(packed, axis1=1, axis2=2).mT, len(flat))
    rising = np.arange(len(flat))[:, None], values.argsort(axis=1, kind="stable")
    axes = from_lanes(rotations, len(flat))[rising].reshape(matrices.shape)
    return values[rising].reshape(matrices.shape[:-1]), axes.mT


@kernel
def _diagonalise_all(matrices: Any, rotations: Any) -> None:
    """Jacobi's method: rotate each pair of axes so that the entry between them becomes zero."""
    size = matrices.shape[1]
    for group in range(len(matrices)):
        a, axes = view(matrices)[group], view(rotations)[group]
        for p in range(size):
            axes[p, p] = spread(1.0)
        for _ in range(_MAX_SWEEPS):
            rotated = False
            for p in range(size):
                for q in range(p):
                    first, second, between = a[p, p], a[q, q], a[p, q]
                    scale = max(first * first, second * second)
                    needed = exceeds(between * between, _NEGLIGIBLE * scale)
                    if not any_lane(needed):
                        continue
                    rotated = True
                    half = 0.5 * (second - first)
                    sign = 1.0 - 2.0 * exceeds(spread(0.0), half)
                    reach = sign * half + root(half * half + between * between)
                    tangent = needed * sign * between / max(reach, 1e-300)
                    cosine = 1.0 / root(1.0 + tangent * tangent)
                    sine = tangent * cosine
                    for k in range(size):
                        x, y = a[p, k], a[q, k]
                        a[p, k] = a[k, p] = cosine * x - sine * y
                        a[q, k] = a[k, q] = sine * x + cosine * y
                        x, y = axes[p, k], axes[q, k]
                        axes[p, k], axes[q, k] = cosine * x - sine * y, sine * x + cosine * y
                    a[p, p], a[q, q] = first - tangent * between, second + tangent * between
                    a[p, q] = a[q, p] = (1.0 - needed) * between
            if not rotated:
                break
