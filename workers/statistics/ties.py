"""Values on an integer grid, so that what is equal on paper is equal in a ranking.

In floating point 0.3 - 0.1 and 0.4 - 0.2 differ. Ranked as they are, one of them wins by rounding
noise, and the p-value comes to depend on the order in which rows were added up.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Values = NDArray[np.float64]  # one per participant, NaN where there is none
Steps = NDArray[np.int64]

_DIGITS = 11  # significant digits kept of the largest value
_LISTED = 4000  # sums that are quicker to list than to bisect further


def as_values(values: ArrayLike) -> Values:
    array = np.asarray(values, dtype=float)
    return np.where(np.isfinite(array), array, np.nan)


def present(values: ArrayLike) -> Values:
    array = as_values(values)
    return array[~np.isnan(array)]


def complete_rows(table: ArrayLike) -> tuple[Values, int]:
    """The rows of (participants, levels) with no gap, and how many others hold some value."""
    values = as_values(table)
    filled = ~np.isnan(values)
    complete = filled.all(axis=1)
    return values[complete], int((filled.any(axis=1) & ~complete).sum())


def grid_step(values: Values) -> float:
    largest = float(np.abs(values).max(initial=0.0))
    return 10.0 ** max(math.ceil(math.log10(largest)) - _DIGITS, -300) if largest else 1.0


def on_grid(values: Values, step: float | None = None) -> Steps:
    return np.rint(values / (step or grid_step(values))).astype(np.int64)


def midranks(steps: Steps) -> Values:
    """Ranks from 1; tied values share the mean of theirs."""
    _, group, sizes = np.unique(steps, return_inverse=True, return_counts=True)
    return (np.cumsum(sizes) - (sizes - 1) / 2)[group]


def middle_and_ends(a: Steps, b: Steps, starts: Steps, depth: int) -> tuple[float, float, float]:
    """Of the sums a[i] + b[j] with j >= starts[i]: the median, and those `depth` in from each end.

    `b` is sorted. A thousand participants have half a million pairs, so the sums are counted by
    sorted searches, and listed only once bisection has left few of them.
    """
    total = int((len(b) - starts).sum())
    ranks = ((total + 1) // 2, total // 2 + 1, depth, total + 1 - depth)
    below, above, low, high = (_ranked_sum(a, b, starts, rank) for rank in ranks)
    return (below + above) / 2, low, high


def _ranked_sum(a: Steps, b: Steps, starts: Steps, rank: int) -> int:
    low, high = int(a.min() + b[0]) - 1, int(a.max() + b[-1])  # it lies in (low, high]
    left, right = starts, np.full(len(a), len(b))
    while (right - left).sum() > _LISTED:
        if high - low == 1:
            return high
        middle = (low + high) // 2
        cut = np.maximum(b.searchsorted(middle - a, "right"), starts)
        if (cut - starts).sum() >= rank:
            high, right = middle, cut
        else:
            low, left = middle, cut
    sizes = right - left
    columns = np.arange(sizes.sum()) + np.repeat(right - np.cumsum(sizes), sizes)
    place = rank - 1 - int((left - starts).sum())
    return int(np.partition(np.repeat(a, sizes) + b[columns], place)[place])
