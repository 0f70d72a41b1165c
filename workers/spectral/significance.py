"""Tests over trials, at every point of a map or a spectrum at once."""

import math

import numpy as np
from numpy.typing import NDArray

_BATCH = 100  # resamples at a time, which keeps the products in the processor's cache


def sign_flip_p(
    differences: NDArray[np.float64], n_resamples: int, rng: np.random.Generator
) -> NDArray[np.float64]:
    """Two-tailed p that the mean over trials (the first axis) is zero.

    Each resample swaps task and baseline in a random half of the trials.
    """
    flat = differences.reshape(len(differences), -1).astype(np.float32)
    # A resample that flips all or none ties with the data, and must count despite rounding.
    observed = np.abs(flat.sum(axis=0)) - 1e-5 * np.abs(flat).sum(axis=0)
    signs = rng.choice(np.array([-1, 1], np.float32), (n_resamples, len(flat)))
    as_extreme = np.ones(flat.shape[1])
    for first in range(0, n_resamples, _BATCH):
        sums = signs[first : first + _BATCH] @ flat
        as_extreme += (np.abs(sums, out=sums) >= observed).sum(axis=0, dtype=np.uint8)
    return (as_extreme / (n_resamples + 1)).reshape(differences.shape[1:])


def control_fdr(p: NDArray[np.float64]) -> NDArray[np.float64]:
    """Benjamini and Hochberg's adjusted p over the whole array."""
    from scipy.stats import false_discovery_control

    adjusted: NDArray[np.float64] = false_discovery_control(p, axis=None)
    return adjusted.reshape(p.shape)


def rank_sum_p(first: NDArray[np.float64], second: NDArray[np.float64]) -> NDArray[np.float64]:
    """Two-tailed Wilcoxon rank-sum p along the first axis, for values without ties.

    The normal approximation with continuity correction, as in `scipy.stats.mannwhitneyu`, whose
    import would take longer than all the spectral steps.
    """
    m, n = len(first), len(second)
    wins = sum(((value > second) + 0.5 * (value == second)).sum(axis=0) for value in first)
    z = np.maximum(np.abs(wins - m * n / 2) - 0.5, 0) / math.sqrt(m * n * (m + n + 1) / 12)
    p: NDArray[np.float64] = np.vectorize(math.erfc)(z / math.sqrt(2))
    return p
