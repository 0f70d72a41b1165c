"""k nearest neighbours, for many problems and feature counts at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from workers.decoding.arrays import Flags, Floats
from workers.decoding.compiling import kernel
from workers.decoding.lanes import empty_lanes, exceeds, from_lanes, spread, to_lanes, view


def knn_decisions(
    train: Floats, labels: Flags, test: Floats, counts: Sequence[int], neighbours: int
) -> Floats:
    """The mean label, as +1 or -1, of the nearest trials in the first `count` features.

    train (problems, trials, features), labels (problems, trials), test (problems, tests, features)
    -> (problems, tests, counts). Counts must rise, since distances grow from one to the next.
    Trials exactly as far as the last neighbour vote too, so their order never matters.
    """
    n_problems, n_trials, _ = train.shape
    packed = to_lanes(train.mT)
    votes = empty_lanes(len(packed), test.shape[1], len(counts))
    _vote_all(
        packed,
        to_lanes(np.where(labels, 1.0, -1.0)),
        to_lanes(test),
        np.asarray(counts, dtype=np.int64),
        votes,
        empty_lanes(n_trials),
        empty_lanes(min(neighbours, n_trials)),
    )
    return from_lanes(votes, n_problems)


@kernel
def _vote_all(
    trains: Any, labels: Any, tests: Any, counts: Any, votes: Any, per_trial: Any, shortlist: Any
) -> None:
    train, signs, test, vote = view(trains), view(labels), view(tests), view(votes)
    distance, nearest = view(per_trial), view(shortlist)
    for group in range(len(train)):
        for trial in range(test.shape[1]):
            for i in range(len(distance)):
                distance[i] = spread(0.0)
            for index in range(len(counts)):
                for feature in range(counts[index - 1] if index else 0, counts[index]):
                    value, others = test[group, trial, feature], train[group, feature]
                    for i in range(len(distance)):
                        distance[i] += (others[i] - value) * (others[i] - value)
                for place in range(len(nearest)):
                    nearest[place] = spread(np.inf)
                for i in range(len(distance)):
                    candidate = distance[i]
                    for place in range(len(nearest)):
                        held = nearest[place]
                        nearest[place], candidate = min(held, candidate), max(held, candidate)
                total = voters = spread(0.0)
                for i in range(len(distance)):
                    is_near = 1.0 - exceeds(distance[i], nearest[-1])
                    total += is_near * signs[group, i]
                    voters += is_near
                vote[group, trial, index] = total / voters
