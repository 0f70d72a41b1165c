"""Whether coming later changes an outcome, as practice or fatigue would."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from workers.statistics.findings import Finding
from workers.statistics.groups import mann_whitney
from workers.statistics.ties import as_values


@dataclass(frozen=True)
class OrderEffect:
    later_minus_earlier: Finding
    adjusted: Finding  # first - second with the order effect taken out


def order_effect(first: ArrayLike, second: ArrayLike, first_came_later: ArrayLike) -> OrderEffect:
    """The two rank tests of a crossover.

    With a condition effect c and an order effect o, first - second is c + o for those who had
    `first` later and c - o for the rest. Half the gap between the groups is o; half their sum is c.
    """
    halves = (as_values(first) - as_values(second)) / 2
    later = np.asarray(first_came_later, dtype=bool)
    return OrderEffect(
        later_minus_earlier=mann_whitney(halves[later], halves[~later]),
        adjusted=mann_whitney(halves[later], -halves[~later]),
    )
