"""Linear discriminant analysis, for every feature count from one factorisation."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from workers.decoding.arrays import Floats
from workers.decoding.kernels.compiling import kernel
from workers.decoding.kernels.lanes import WIDTH, empty_lanes, from_lanes, spread, view
from workers.decoding.kernels.problems import FIRST_FEATURE, Problems
from workers.decoding.kernels.systems import BLOCK, eliminate, factorise, weighted_gram

_LEAST_VARIANCE = 1e-8  # of standardised features; scikit-learn ignores directions with less
_SOUND_PIVOT = 1e-6


def lda_decisions(problems: Problems, counts: Sequence[int]) -> Floats:
    """(problems, tests, counts): log odds from the first `count` standardised features.

    The odds are (x - midpoint)' inv(S) (m1 - m0) + log(n1 / n0), with S the pooled covariance.
    """
    n_train, (n_groups, n_rows) = problems.n_train, problems.rows.shape[:2]
    terms, pivots = problems.empty_decisions(counts[-1]), empty_lanes(n_groups, counts[-1])
    per_trial = empty_lanes(1 + BLOCK, n_train)
    per_trial[0] = 1 / n_train
    _find_terms(problems.rows, terms, pivots, per_trial, empty_lanes(2 + n_rows, n_rows))
    last = np.array(counts) - 1
    with np.errstate(invalid="ignore", over="ignore"):  # singular cells are done again below
        odds = problems.unpack(terms.cumsum(axis=1)[:, last])

    least = np.minimum.accumulate(from_lanes(pivots, problems.n_problems), axis=1)[:, last]
    for index, count in enumerate(counts):
        if (singular := np.flatnonzero(least[:, index] < _SOUND_PIVOT)).size:
            rows = problems.rows[singular // WIDTH, : FIRST_FEATURE + count, :, singular % WIDTH]
            odds[singular, :, index] = _odds_within_span(rows, n_train)
    lead = from_lanes(problems.rows[:, 0], problems.n_problems).sum(axis=1)
    return odds + np.log((n_train + lead) / (n_train - lead))[:, None, None]


@kernel
def _find_terms(problems: Any, terms: Any, pivots: Any, per_trial: Any, per_row: Any) -> None:
    """What each further feature adds to the odds.

    Eliminating the rows of labels and ones leaves S. It also turns (2, 0, 0...) into m0 - m1, and
    (0, 1, x) into x - midpoint. The factor of a leading block is that block of the factor.
    """
    weight, scratch = view(per_trial)[0], view(per_trial)[1:]
    difference, trial, system = view(per_row)[0], view(per_row)[1], view(per_row)[2:]
    term, pivot, size = view(terms), view(pivots), FIRST_FEATURE + terms.shape[1]
    for group in range(len(problems)):
        rows = view(problems)[group]
        weighted_gram(rows, size, weight, scratch, system)
        factorise(system, size, _LEAST_VARIANCE)
        for j in range(size):
            difference[j] = spread(0.0 if j else -2.0)
        eliminate(system, size, difference)
        for j in range(FIRST_FEATURE, size):
            pivot[group, j - FIRST_FEATURE] = 1.0 / system[j, j]
        for test in range(term.shape[2]):
            for j in range(size):
                trial[j] = rows[j, len(weight) + test]
            eliminate(system, size, trial)
            for j in range(FIRST_FEATURE, size):
                term[group, j - FIRST_FEATURE, test] = trial[j] * system[j, j] * difference[j]


def _odds_within_span(rows: Floats, n_train: int) -> Floats:
    """The same product through the pseudo-inverse, for more features than the trials span."""
    train, test = rows[:, FIRST_FEATURE:, :n_train], rows[:, FIRST_FEATURE:, n_train:]
    members = (rows[:, 0, :n_train, None] == (-1, 1)).astype(np.float64)
    means = train @ members / members.sum(axis=1, keepdims=True)
    residuals = train - means @ members.mT
    deviation = residuals.std(axis=2, keepdims=True)
    deviation[deviation < 1e-12] = 1.0
    residuals /= deviation
    variances, axes = np.linalg.eigh(residuals @ residuals.mT / n_train)
    precision = (variances > _LEAST_VARIANCE) / np.maximum(variances, _LEAST_VARIANCE)
    difference = axes.mT @ (np.diff(means) / deviation)
    offsets = axes.mT @ ((test - means.mean(axis=2, keepdims=True)) / deviation)
    return np.sum(precision[..., None] * difference * offsets, axis=1)
