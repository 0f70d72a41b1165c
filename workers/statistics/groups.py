"""Rank tests between groups of participants, and across more than two levels."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from workers.statistics.findings import ALPHA, Effect, Finding, bonferroni, found, too_few
from workers.statistics.ties import (
    Values,
    complete_rows,
    grid_step,
    middle_and_ends,
    midranks,
    on_grid,
    present,
)

_GROUP_NEEDS = 4  # three against three cannot give p below 0.1
_FRIEDMAN_NEEDS = 5  # below this the chi-squared approximation is too coarse
_ALL_EQUAL = "All values are equal, so there is nothing to rank."


def mann_whitney(first: ArrayLike, second: ArrayLike) -> Finding:
    """Two groups of different people. The statistic is U of `first`; the effect is the median of
    the differences between a member of the first group and one of the second (Hodges-Lehmann)."""
    a, b = present(first), present(second)
    n = len(a) + len(b)
    if min(len(a), len(b)) < _GROUP_NEEDS:
        return too_few("mann_whitney", n, 0, _GROUP_NEEDS, "in each group")
    step = grid_step(np.concatenate([a, b]))
    x, y = on_grid(a, step), on_grid(b, step)
    distinct = len(np.union1d(x, y))
    if distinct == 1:
        return Finding("mann_whitney", n, note=_ALL_EQUAL)
    result = stats.mannwhitneyu(x, y, method="exact" if distinct == n <= 40 else "asymptotic")
    lean = result.statistic - len(a) * len(b) / 2
    return found("mann_whitney", n, 0, result.statistic, result.pvalue, _shift(a, b), lean=lean)


def kruskal_wallis(groups: Sequence[ArrayLike]) -> Finding:
    """Kruskal-Wallis over the groups that are large enough, with eta squared on ranks.

    `n` counts values. A participant who is in several groups is counted in each, as the test
    takes them for different people; `friedman` does not.
    """
    every = [present(group) for group in groups]
    kept = [group for group in every if len(group) >= _GROUP_NEEDS]
    total, n = sum(map(len, every)), sum(map(len, kept))
    if len(kept) < 2:
        return too_few("kruskal_wallis", total, 0, _GROUP_NEEDS, "in each of two groups")
    means, variance = _mean_ranks(kept)
    if not variance:
        return Finding("kruskal_wallis", n, total - n, note=_ALL_EQUAL)
    h = float(np.dot([len(group) for group in kept], (means - (n + 1) / 2) ** 2) / variance)
    degrees = len(kept) - 1
    effect = _share_explained("η² on ranks", h, degrees, n - len(kept))
    note = f"Groups of fewer than {_GROUP_NEEDS} are left out." if total > n else ""
    return found("kruskal_wallis", n, total - n, h, special.chdtrc(degrees, h), effect, note)


def dunn(groups: Sequence[ArrayLike]) -> dict[tuple[int, int], Finding]:
    """Dunn's z for each pair of groups, by position, on the joint ranks, with Bonferroni."""
    every = [present(group) for group in groups]
    kept = [i for i, group in enumerate(every) if len(group) >= _GROUP_NEEDS]
    means, variance = _mean_ranks([every[i] for i in kept]) if kept else (np.empty(0), 0.0)
    pairs = list(combinations(range(len(every)), 2))
    family = []
    for i, j in pairs:
        a, b = every[i], every[j]
        n = len(a) + len(b)
        if i not in kept or j not in kept:
            family.append(too_few("dunn", n, 0, _GROUP_NEEDS, "in each group"))
        elif not variance:
            family.append(Finding("dunn", n, note=_ALL_EQUAL))
        else:
            gap = means[kept.index(i)] - means[kept.index(j)]
            z = gap / math.sqrt(variance * (1 / len(a) + 1 / len(b)))
            family.append(found("dunn", n, 0, z, 2 * special.ndtr(-abs(z)), _shift(a, b)))
    return dict(zip(pairs, bonferroni(family), strict=True))


def friedman(table: ArrayLike) -> Finding:
    """Friedman's test on (participants, levels), for the people who have every level.

    The effect is Kendall's W less what chance gives, (n W - 1) / (n - 1).
    """
    rows, missing = complete_rows(table)
    n, levels = rows.shape
    if n < _FRIEDMAN_NEEDS:
        return too_few("friedman", n, missing, _FRIEDMAN_NEEDS, "with every level")
    centred = stats.rankdata(on_grid(rows), axis=1) - (levels + 1) / 2
    if not centred.any():
        return Finding("friedman", n, missing, note=_ALL_EQUAL)
    degrees = levels - 1
    statistic = float(degrees * (centred.sum(axis=0) ** 2).sum() / (centred**2).sum())
    effect = _share_explained("Kendall's W beyond chance", statistic, degrees, (n - 1) * degrees)
    return found("friedman", n, missing, statistic, special.chdtrc(degrees, statistic), effect)


def _mean_ranks(groups: Sequence[Values]) -> tuple[Values, float]:
    """Each group's mean rank, and the variance of all ranks, which allows for ties."""
    ranks = midranks(on_grid(np.concatenate(groups)))
    parts = np.split(ranks, np.cumsum([len(group) for group in groups])[:-1])
    return np.array([part.mean() for part in parts]), float(ranks.var(ddof=1))


def _shift(first: Values, second: Values) -> Effect:
    step = grid_step(np.concatenate([first, second]))
    a, b = np.sort(on_grid(first, step)), np.sort(on_grid(second, step))
    pairs = len(a) * len(b)
    spread = math.sqrt(pairs * (len(a) + len(b) + 1) / 12)
    depth = max(1, math.ceil(pairs / 2 - 0.5 + special.ndtri(ALPHA / 2) * spread))
    middle, low, high = middle_and_ends(-b, a, np.zeros(len(b), dtype=np.int64), depth)
    return Effect("median shift", middle * step, low * step, high * step)


def _share_explained(name: str, statistic: float, degrees: int, scale: int) -> Effect:
    """(statistic - degrees) / scale, with the interval of the non-central chi-squared."""

    def bound(observed: float, tail: float) -> float:
        if special.chdtr(degrees, observed) <= tail:
            return 0.0
        return min(1.0, float(special.chndtrinc(observed, degrees, tail)) / scale)

    value = min(1.0, max(0.0, (statistic - degrees) / scale))
    # A statistic far below its expectation would otherwise claim an interval of no width.
    high = bound(max(statistic, degrees), ALPHA / 2)
    return Effect(name, value, bound(statistic, 1 - ALPHA / 2), high)
