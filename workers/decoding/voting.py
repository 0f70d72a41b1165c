"""Two-class decoders applied to any number of classes, one against one."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from workers.decoding.arrays import Flags, Floats, Integers
from workers.decoding.folds import Folds


def class_scores(
    decide: Callable[[Flags, Folds], Floats], labels: Integers, folds: Folds
) -> Floats:
    """(tests, ..., classes), highest for the predicted class.

    `decide(is_second, folds)` gives (tests, ...), positive for the second class of a pair. Each
    pair is trained on its own trials and votes on every test. The summed decision values, pressed
    into less than a vote, break ties.
    """
    n_classes = int(labels.max()) + 1
    decisions = {}
    for first, second in combinations(range(n_classes), 2):
        in_pair = (labels == first) | (labels == second)
        decisions[first, second] = decide(
            labels == second, Folds(folds.train & in_pair, folds.test)
        )
    scores = np.empty((*decisions[0, 1].shape, n_classes))
    for label in range(n_classes):
        against = [value for (first, _), value in decisions.items() if first == label]
        towards = [value for (_, second), value in decisions.items() if second == label]
        votes = sum(value > 0 for value in towards) + sum(value <= 0 for value in against)
        confidence = np.asarray(sum(towards) - sum(against))
        scores[..., label] = votes + confidence / (3 * (np.abs(confidence) + 1))
    return scores
