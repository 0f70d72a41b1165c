"""Feature ranking by minimum redundancy and maximum relevance (Peng, Long and Ding 2005)."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from workers.decoding.arrays import Flags, Floats, Integers
from workers.decoding.kernels.compiling import kernel, subroutine

_TIE = 1e-10  # nats; scores this close differ by rounding alone


def rank_features(standardised: Floats, labels: NDArray[Any], train: Flags, count: int) -> Integers:
    """The first `count` features in mRMR's order, in its difference form.

    standardised (problems, features, trials), labels (trials,) as 0, 1, ...,
    train (problems, trials) -> (problems, count).

    Each next feature f has the highest I(f; label) - mean of I(f; s) over the features s ranked
    so far, with features cut in three at their mean +/- 0.5 SD. The lowest index wins a tie.
    """
    trained = _bits(train)[:, None, None]
    low, high = _bits(standardised < -0.5), _bits(standardised > 0.5)
    levels = np.stack([low, ~(low | high), high], axis=2) & trained
    classes = _bits(labels == np.arange(labels.max() + 1)[:, None]) & trained
    shares = np.arange(len(labels) + 1) / train.sum(axis=1)[:, None]
    surprise = -shares * np.log(np.maximum(shares, 1e-300))
    ranking = np.empty((len(train), count), dtype=np.intp)
    room = np.empty((3, levels.shape[1]))
    _rank_all(levels, classes, surprise, ranking, room)
    return ranking


def _bits(flags: Flags) -> NDArray[np.uint64]:
    """Sets of trials, 64 to a word, so that counting those in two sets takes one instruction."""
    packed = np.packbits(flags, axis=-1)
    words = np.zeros((*flags.shape[:-1], -(-packed.shape[-1] // 8)), dtype=np.uint64)
    words.view(np.uint8)[..., : packed.shape[-1]] = packed
    return words


@kernel
def _rank_all(levels: Any, classes: Any, surprise: Any, ranking: Any, room: Any) -> None:
    """I(a; b) = H(a) + H(b) - H(a, b). Terms that are the same for every feature are left out."""
    own, relevance, redundancy = room[0], room[1], room[2]
    for problem in range(len(levels)):
        sets, table = levels[problem], surprise[problem]
        for f in range(len(sets)):
            own[f] = _joint_entropy(sets[f], sets[f], table)
            relevance[f] = own[f] - _joint_entropy(sets[f], classes[problem, 0], table)
            redundancy[f] = 0.0
        for place in range(ranking.shape[1]):
            highest, chosen = -math.inf, 0
            for f in range(len(sets)):
                score = relevance[f] - (redundancy[f] / place if place else 0.0)
                if score > highest + _TIE:
                    highest, chosen = score, f
            ranking[problem, place], relevance[chosen] = chosen, -math.inf
            for f in range(len(sets)):
                if relevance[f] > -math.inf:
                    redundancy[f] += own[f] - _joint_entropy(sets[f], sets[chosen], table)


@subroutine
def _joint_entropy(levels: Any, others: Any, surprise: Any) -> float:
    total = 0.0
    for other in range(len(others)):
        low = middle = high = 0
        for word in range(levels.shape[1]):
            low += _count_bits(levels[0, word] & others[other, word])
            middle += _count_bits(levels[1, word] & others[other, word])
            high += _count_bits(levels[2, word] & others[other, word])
        total += surprise[low] + surprise[middle] + surprise[high]
    return total


@intrinsic
def _count_bits(typing: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate
