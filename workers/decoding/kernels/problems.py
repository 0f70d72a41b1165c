"""Two-class problems of one size, laid out side by side for the classifiers' kernels."""

from dataclasses import dataclass

import numpy as np

from workers.decoding.arrays import Flags, Floats, Integers
from workers.decoding.kernels.lanes import WIDTH, empty_lanes, from_lanes
from workers.decoding.kernels.systems import BLOCK

FIRST_FEATURE = 2  # row 0 holds the labels as +1 or -1, and row 1 holds ones


@dataclass(frozen=True)
class Problems:
    rows: Floats  # (groups, rows, trials, WIDTH): the training trials, then the tests
    n_problems: int
    n_train: int

    def empty_decisions(self, n_counts: int) -> Floats:
        """(groups, counts, tests, WIDTH), for a kernel to fill."""
        return empty_lanes(len(self.rows), n_counts, self.rows.shape[2] - self.n_train)

    def unpack(self, decisions: Floats) -> Floats:
        """(problems, tests, counts)."""
        return from_lanes(decisions, self.n_problems).mT


def pack_problems(
    features: Floats, is_second: Flags, ranking: Integers, train: Integers, test: Integers
) -> Problems:
    """Each problem's ranked features, in its own trials. The tests' labels are left at zero.

    features (problems, features, trials), is_second (trials,), ranking (problems, count),
    train (problems, training trials), test (problems, tests).
    """
    n_problems, n_features, n_trials = features.shape
    count, n_train = ranking.shape[1], train.shape[1]
    groups = -(-n_problems // WIDTH)
    lanes = np.minimum(np.arange(groups * WIDTH), n_problems - 1).reshape(groups, WIDTH)
    trials = np.ascontiguousarray(np.hstack([train, test])[lanes].mT)
    starts = (lanes[:, None] * n_features + ranking[lanes].mT) * n_trials
    rows = empty_lanes(groups, FIRST_FEATURE + count + BLOCK - 1, trials.shape[1])
    rows[:, 0, :n_train] = np.where(is_second[trials[:, :n_train]], 1.0, -1.0)
    rows[:, 1] = 1.0
    rows[:, FIRST_FEATURE:][:, :count] = features.take(starts[:, :, None] + trials[:, None])
    return Problems(rows, n_problems, n_train)


def standardise(features: Floats, train: Flags) -> Floats:
    """(problems, features, trials), with mean 0 and SD 1 over `train` (problems, trials)."""
    weights = (train / train.sum(axis=1, keepdims=True))[..., None]
    centred = features - features @ weights
    deviation = np.sqrt(centred**2 @ weights)
    centred *= (deviation > 1e-12) / np.maximum(deviation, 1e-12)
    return centred
