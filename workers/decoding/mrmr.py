"""Feature ranking by minimum redundancy and maximum relevance (Peng, Long and Ding 2005)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from workers.decoding.arrays import Floats, Integers

_TIE = 1e-10  # nats; scores this close differ by rounding alone


def rank_features(features: Floats, labels: NDArray[Any], count: int) -> Integers:
    """The first `count` features in mRMR's order, in its difference form.

    features (problems, trials, features), labels (problems, trials) as 0, 1, ...
    -> (problems, count).

    Each next feature f has the highest I(f; label) - mean of I(f; s) over the features s ranked
    so far, with features cut in three at their mean +/- 0.5 SD. The lowest index wins a tie.
    """
    levels = _cut_in_three(features)
    classes = labels[:, None, :, None] == np.arange(labels.max() + 1)[:, None, None]
    relevance = _mutual_information(levels, classes.astype(np.float32))[..., 0]
    shared = _mutual_information(levels, levels)
    problems = np.arange(len(features))
    redundancy = np.zeros_like(relevance)
    ranking = np.empty((len(features), count), dtype=np.intp)
    for place in range(count):
        score = relevance - redundancy / max(place, 1)
        chosen = np.argmax(score >= score.max(axis=1, keepdims=True) - _TIE, axis=1)
        ranking[:, place] = chosen
        relevance[problems, chosen] = -np.inf
        redundancy += shared[problems, chosen]
    return ranking


def _cut_in_three(features: Floats) -> NDArray[np.float32]:
    """(problems, 3, trials, features): 1 where a value is low, middling or high."""
    centred = features - features.mean(axis=1, keepdims=True)
    edge = 0.5 * np.sqrt(np.einsum("ptf,ptf->pf", centred, centred) / features.shape[1])[:, None]
    low, high = centred < -edge, centred > edge
    return np.stack([low, ~(low | high), high], axis=1).astype(np.float32)


def _mutual_information(first: NDArray[np.float32], second: NDArray[np.float32]) -> Floats:
    """(problems, levels, trials, a) and (problems, levels, trials, b) -> (problems, a, b), nats."""
    n_trials = first.shape[2]
    possible = np.arange(n_trials + 1)
    n_log_n = possible * np.log(np.maximum(possible, 1))

    def summed(counts: NDArray[np.float32]) -> Floats:
        return n_log_n[counts.astype(np.intp)].sum(axis=1)

    joint = sum(summed(first[:, [level]].mT @ second) for level in range(first.shape[1]))
    margins = summed(first.sum(axis=2))[:, :, None] + summed(second.sum(axis=2))[:, None]
    return (joint - margins + n_log_n[-1]) / n_trials
