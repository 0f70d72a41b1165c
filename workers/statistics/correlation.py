"""Spearman's rank correlation between two values of the same participants."""

import math
from functools import cache
from itertools import permutations

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from workers.statistics.findings import ALPHA, Effect, Finding, found, too_few
from workers.statistics.paired import t_p
from workers.statistics.ties import complete_rows, midranks, on_grid

_NEEDS = 6
_EXACT_UP_TO = 8  # 40,320 orders


def spearman(first: ArrayLike, second: ArrayLike) -> Finding:
    """Rho with p from every order (up to eight people) or from t, and an interval on Fisher's z
    with the variance (1 + rho^2 / 2) / (n - 3)."""
    pairs, missing = complete_rows(np.column_stack([first, second]))
    n = len(pairs)
    if n < _NEEDS:
        return too_few("spearman", n, missing, _NEEDS)
    x, y = (midranks(on_grid(column)) - (n + 1) / 2 for column in pairs.T)
    if not (x.any() and y.any()):
        return Finding("spearman", n, missing, note="One of the two is the same for everyone.")
    rho = float(x @ y / math.sqrt((x @ x) * (y @ y)))
    # A perfect rho has an infinite z. Half a swap of neighbours is the least that ranks resolve.
    finite = math.copysign(min(abs(rho), 1 - 6 / (n**3 - n)), rho)
    if n <= _EXACT_UP_TO:
        p = float(np.mean(np.abs(y[_orders(n)] @ x) >= abs(x @ y)))
    else:
        p = t_p(finite * math.sqrt((n - 2) / (1 - finite**2)), n - 2)
    reach = -special.ndtri(ALPHA / 2) * math.sqrt((1 + rho**2 / 2) / (n - 3))
    low, high = math.tanh(math.atanh(finite) - reach), math.tanh(math.atanh(finite) + reach)
    return found("spearman", n, missing, rho, p, Effect("ρ", rho, min(low, rho), max(high, rho)))


@cache
def _orders(n: int) -> NDArray[np.int8]:
    return np.array(list(permutations(range(n))), dtype=np.int8)
