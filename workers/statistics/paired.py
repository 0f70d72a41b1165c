"""Tests of two values from each participant, or of one value against a constant.

Each takes `first` (participants,) and `second` (participants,) or a number, with NaN for a value
that is missing, and describes first - second.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from workers.statistics.findings import ALPHA, Effect, Finding, found, too_few
from workers.statistics.ties import (
    Steps,
    Values,
    complete_rows,
    grid_step,
    middle_and_ends,
    midranks,
    on_grid,
)

PairedTest = Callable[[ArrayLike, ArrayLike], Finding]

SIGNED_RANK_NEEDS = 6  # with five, even the most one-sided result has p = 0.0625
_T_NEEDS = 3
_EXACT_UP_TO = 100


def signed_rank(first: ArrayLike, second: ArrayLike = 0.0) -> Finding:
    """Wilcoxon's signed-rank test with the estimate and interval that belong to it.

    The statistic is the smaller rank sum. Zero differences are dropped, tied ones share a rank,
    and p is exact for the ranks at hand up to 100 participants. The estimate is the median of the
    pairwise means of the differences (Hodges-Lehmann), and the interval holds the shifts that the
    same test does not reject.
    """
    steps, step, missing = _differences(first, second)
    n = len(steps)
    if n < SIGNED_RANK_NEEDS:
        return too_few("wilcoxon", n, missing, SIGNED_RANK_NEEDS)
    changed = steps[steps != 0]
    ranks = midranks(np.abs(changed))
    statistic = min(ranks[changed > 0].sum(), ranks[changed < 0].sum())
    p, lean = _signed_rank_p(statistic, ranks), float(ranks @ np.sign(changed))
    value, low, high = (bound * step for bound in _walsh_interval(steps))
    # Ties at zero are the one place where the test is not monotone in the shift. Whether zero is
    # inside is therefore settled by the test of zero itself.
    if p >= ALPHA:
        low, high = min(low, 0.0), max(high, 0.0)
    elif lean > 0:
        low = max(low, 0.0)
    else:
        high = min(high, 0.0)
    note = ""
    if zeros := n - len(changed):
        signs = f"{(changed < 0).sum()} negative, {(changed > 0).sum()} positive"
        note = f"{zeros} of {n} differences are zero ({signs})."
    effect = Effect("median difference", value, low, high)
    return found("wilcoxon", n, missing, statistic, p, effect, note, lean)


def paired_t(first: ArrayLike, second: ArrayLike = 0.0) -> Finding:
    """Student's t on the differences, with the interval of their mean."""
    steps, step, missing = _differences(first, second)
    n = len(steps)
    if n < _T_NEEDS:
        return too_few("paired_t", n, missing, _T_NEEDS)
    if steps.min() == steps.max():
        note = "Every participant has the same difference, so t is not defined."
        return Finding("paired_t", n, missing, note=note)
    mean, error = float(steps.mean() * step), float(steps.std(ddof=1) * step / math.sqrt(n))
    reach = t_quantile(n - 1) * error
    effect = Effect("mean difference", mean, mean - reach, mean + reach)
    return found("paired_t", n, missing, mean / error, t_p(mean / error, n - 1), effect)


def t_quantile(degrees: float) -> float:
    return float(special.stdtrit(degrees, 1 - ALPHA / 2))


def t_p(t: float, degrees: float) -> float:
    return float(2 * special.stdtr(degrees, -abs(t)))


def _differences(first: ArrayLike, second: ArrayLike) -> tuple[Steps, float, int]:
    pairs, missing = complete_rows(np.column_stack(np.broadcast_arrays(first, second)))
    step = grid_step(pairs)
    return on_grid(pairs[:, 0] - pairs[:, 1], step), step, missing if np.ndim(second) else 0


def _signed_rank_p(statistic: float, ranks: Values) -> float:
    if len(ranks) <= _EXACT_UP_TO:
        return min(1.0, 2 * float(_lower_tail(_doubled(ranks))[round(2 * statistic)]))
    spread = math.sqrt((ranks**2).sum() / 4)
    return min(1.0, 2 * float(special.ndtr((statistic + 0.5 - ranks.sum() / 2) / spread)))


def _doubled(ranks: Values) -> tuple[int, ...]:
    return tuple(sorted(np.rint(2 * ranks).astype(int).tolist()))


@lru_cache(maxsize=64)
def _lower_tail(doubled_ranks: tuple[int, ...]) -> Values:
    """P(2 x rank sum <= i) for each i, when each rank counts with probability one half."""
    chances = np.zeros(sum(doubled_ranks) + 1)
    chances[0] = 1.0
    for rank in doubled_ranks:
        chances[rank:] = chances[rank:] + chances[:-rank]
        chances /= 2
    return np.cumsum(chances)


def _walsh_interval(steps: Steps) -> tuple[float, float, float]:
    """At a shift between two pairwise means, the rank sum is the number of means beyond it."""
    n = len(steps)
    ranks = np.arange(1.0, n + 1)
    if n <= _EXACT_UP_TO:
        depth = int((2 * _lower_tail(_doubled(ranks))[::2] < ALPHA).sum())
    else:
        spread = math.sqrt((ranks**2).sum() / 4)
        depth = math.ceil(ranks.sum() / 2 - 0.5 + special.ndtri(ALPHA / 2) * spread)
    ordered = np.sort(steps)
    middle, low, high = middle_and_ends(ordered, ordered, np.arange(n), depth)
    return middle / 2, low / 2, high / 2
