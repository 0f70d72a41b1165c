"""Values on an integer grid, so that what is equal on paper is equal in a ranking.

In floating point 0.3 - 0.1 and 0.4 - 0.2 differ. Ranked as they are, one of them wins by rounding
noise, and the p-value comes to depend on the order in which rows were added up.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Values = NDArray[np.float64]  # one per participant, NaN where there is none
Steps = NDArray[np.int64]

_DIGITS = 11  # significant digits kept of the largest value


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


def order_statistics(
    count_up_to: Callable[[Steps], Steps], ranks: Sequence[int], low: int, high: int
) -> Steps:
    """The k-th smallest, for each k, of integers that are counted and never listed.

    A thousand participants have half a million pairs. Bisection on the value needs only to count
    the pairs up to a bound, which a sorted search does in O(n log n).
    """
    wanted = np.asarray(ranks)
    lows, highs = np.full(len(wanted), low), np.full(len(wanted), high)
    for _ in range(int(high - low).bit_length()):
        middles = (lows + highs) >> 1
        enough = count_up_to(middles) >= wanted
        lows, highs = np.where(enough, lows, middles + 1), np.where(enough, middles, highs)
    return highs


def middle_and_ends(total: int, depth: int) -> list[int]:
    """Ranks of the two middle values of `total`, then of those `depth` in from each end."""
    return [(total + 1) // 2, total // 2 + 1, depth, total + 1 - depth]
