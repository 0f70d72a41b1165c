"""Paired tests over time-frequency maps and spectra, where neighbouring points move together."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, stats

from workers.statistics.findings import Finding
from workers.statistics.paired import SIGNED_RANK_NEEDS, signed_rank, t_quantile
from workers.statistics.ties import Values

_BATCH = 64  # sign patterns a matrix product; bounds memory at any number of permutations


@dataclass(frozen=True)
class Cluster:
    points: NDArray[np.bool_]  # (frequencies, times)
    mass: float  # sum of t
    p: float  # corrected for the whole map


def cluster_test(
    differences: Values, permutations: int = 2000, seed: int = 0
) -> list[Cluster] | None:
    """Cluster permutation test of (participants, frequencies, times) against zero.

    Points with |t| beyond the two-sided 0.05 threshold that touch and share a sign form a cluster.
    Its mass is ranked among the largest masses found when each participant's map is given a random
    sign, or every pattern of signs where those are fewer. Largest first; None with too few people.
    """
    n, shape = len(differences), differences.shape[1:]
    if n < SIGNED_RANK_NEEDS:
        return None
    flat = differences.reshape(n, -1).astype(float)
    squares, threshold = (flat**2).sum(axis=0), t_quantile(n - 1)

    def t_maps(signs: Values) -> Values:
        means = signs @ flat / n
        variances = np.maximum(squares / n - means**2, squares / n * 1e-12) / (n - 1)
        t = np.divide(means, np.sqrt(variances), out=np.zeros_like(means), where=variances > 0)
        return t.reshape(-1, *shape)

    signs = _sign_patterns(n, permutations, seed)
    largest = np.array(
        [
            max(np.abs(masses).max(initial=0.0) for _, masses in _clusters(t, threshold))
            for start in range(0, len(signs), _BATCH)
            for t in t_maps(signs[start : start + _BATCH])
        ]
    )
    clusters = [
        Cluster(labels == label, float(mass), float(np.mean(largest >= abs(mass) * (1 - 1e-9))))
        for labels, masses in _clusters(t_maps(signs[:1])[0], threshold)
        for label, mass in enumerate(masses, start=1)
    ]
    return sorted(clusters, key=lambda cluster: -abs(cluster.mass))


def signed_rank_spectrum(first: Values, second: Values) -> list[Finding]:
    """A signed-rank test at each frequency of two (participants, frequencies) arrays.

    The corrected p holds the false discovery rate over the frequencies (Benjamini-Hochberg).
    """
    findings = [signed_rank(a, b) for a, b in zip(first.T, second.T, strict=True)]
    made = [i for i, finding in enumerate(findings) if finding.p is not None]
    if made:
        corrected = stats.false_discovery_control([findings[i].p for i in made])
        for i, p in zip(made, corrected, strict=True):
            findings[i] = replace(findings[i], p_corrected=float(p))
    return findings


def _sign_patterns(n: int, permutations: int, seed: int) -> Values:
    """The first pattern is the data as observed. A pattern and its negative give the same mass."""
    if n - 1 <= np.log2(permutations + 1):
        return np.array([(1.0, *rest) for rest in product((1.0, -1.0), repeat=n - 1)])
    drawn = np.random.default_rng(seed).choice([1.0, -1.0], size=(permutations, n))
    return np.vstack([np.ones(n), drawn])


def _clusters(t: Values, threshold: float) -> list[tuple[NDArray[np.int32], Values]]:
    """Labels and masses of the positive clusters, then of the negative ones."""
    sides: list[tuple[Any, Any]] = []
    for beyond in (t > threshold, t < -threshold):
        labels, count = ndimage.label(beyond)
        sides.append((labels, np.bincount(labels[beyond], t[beyond], count + 1)[1:]))
    return sides
