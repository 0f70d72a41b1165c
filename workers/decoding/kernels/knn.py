"""k nearest neighbours, with distances that grow from one feature count to the next."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from workers.decoding.arrays import Floats
from workers.decoding.kernels.compiling import kernel
from workers.decoding.kernels.lanes import empty_lanes, exceeds, spread, view
from workers.decoding.kernels.problems import FIRST_FEATURE, Problems


def knn_decisions(problems: Problems, counts: Sequence[int], neighbours: int) -> Floats:
    """(problems, tests, counts): the mean label of the nearest trials in `count` features.

    Trials exactly as far as the last neighbour vote too, so their order never matters.
    """
    votes = problems.empty_decisions(len(counts))
    _vote_all(
        problems.rows,
        FIRST_FEATURE + np.array([0, *counts]),
        votes,
        empty_lanes(2, problems.n_train),
        min(neighbours, problems.n_train),
    )
    return problems.unpack(votes)


@kernel
def _vote_all(problems: Any, edges: Any, votes: Any, per_trial: Any, neighbours: int) -> None:
    vote, distance, further = view(votes), view(per_trial)[0], view(per_trial)[1]
    n = len(distance)
    for group in range(len(problems)):
        rows = view(problems)[group]
        for test in range(vote.shape[2]):
            for i in range(n):
                distance[i] = spread(0.0)
            for index in range(len(edges) - 1):
                for j in range(edges[index], edges[index + 1]):
                    value, others = rows[j, n + test], rows[j]
                    for i in range(n):
                        distance[i] += (others[i] - value) * (others[i] - value)
                for i in range(n):
                    further[i] = distance[i]
                reach = spread(0.0)
                for place in range(neighbours):  # each pass takes out the nearest that is left
                    reach = further[n - 1 - place]
                    for i in range(n - 1 - place):
                        reach, further[i] = min(reach, further[i]), max(reach, further[i])
                total = voters = spread(0.0)
                for i in range(n):
                    is_near = 1.0 - exceeds(distance[i], reach)
                    total += is_near * rows[0, i]
                    voters += is_near
                vote[group, index, test] = total / voters
