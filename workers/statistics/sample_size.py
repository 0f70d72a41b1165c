"""How many participants a paired comparison needs, given the spread seen so far."""

import math
from bisect import bisect_left

from numpy.typing import ArrayLike
from scipy import special

from workers.statistics.findings import ALPHA, Effect
from workers.statistics.paired import SIGNED_RANK_NEEDS, t_quantile
from workers.statistics.ties import as_values, grid_step, on_grid, present

_RANK_EFFICIENCY = 3 / math.pi  # of the signed-rank test against t, on normal differences
_MOST = 1_000_000


def observed_spread(first: ArrayLike, second: ArrayLike) -> Effect | None:
    """The standard deviation of first - second with its interval; None if too few, or no spread."""
    differences = present(as_values(first) - as_values(second))
    n = len(differences)
    if n < SIGNED_RANK_NEEDS:
        return None
    steps = on_grid(differences, grid_step(present(first)))
    if steps.min() == steps.max():
        return None
    sd = float(differences.std(ddof=1))
    low, high = (
        sd * math.sqrt((n - 1) / special.chdtri(n - 1, tail)) for tail in (ALPHA / 2, 1 - ALPHA / 2)
    )
    return Effect("SD of the differences", sd, low, high)


def participants_needed(difference: float, sd: float, power: float = 0.8) -> int | None:
    """Participants with both values for the signed-rank test to find `difference`.

    It is the paired t test's number, from the non-central t, over the rank test's efficiency.
    None above a million.
    """
    size = abs(difference) / sd

    def enough(n: int) -> bool:
        shift, critical = size * math.sqrt(n), t_quantile(n - 1)
        # Far out, the series for the non-central t gives up, where the power is 1 anyway.
        return shift > critical + 30 or 1 - special.nctdtr(n - 1, shift, critical) >= power

    high = 4
    while not enough(high):
        if high > _MOST:
            return None
        high *= 2
    for_t = bisect_left(range(high), True, lo=high // 2, key=enough)
    return max(SIGNED_RANK_NEEDS, math.ceil(for_t / _RANK_EFFICIENCY))
