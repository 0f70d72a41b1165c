"""Which trials train a decoder and which test it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from workers.decoding.arrays import Flags, Integers


@dataclass(frozen=True)
class Batch:
    """Folds of the same size, as indices of trials."""

    folds: Integers  # (folds,)
    train: Integers  # (folds, training trials)
    test: Integers  # (folds, test trials)
    rows: Integers  # (folds, test trials): each test's place among all the tests


@dataclass(frozen=True)
class Folds:
    """Results are kept as one row for each test: fold by fold, then in the trials' order."""

    train: Flags  # (folds, trials)
    test: Flags  # (folds, trials)

    def __len__(self) -> int:
        return len(self.train)

    def __getitem__(self, which: slice) -> "Folds":
        return Folds(self.train[which], self.test[which])

    @property
    def fold_of_row(self) -> Integers:
        return np.nonzero(self.test)[0]

    @property
    def trial_of_row(self) -> Integers:
        return np.nonzero(self.test)[1]

    def batches(self) -> Iterator[Batch]:
        sizes = np.stack([self.train.sum(axis=1), self.test.sum(axis=1)], axis=1)
        first_rows = np.cumsum(sizes[:, 1]) - sizes[:, 1]
        for n_train, n_test in sorted(set(map(tuple, sizes.tolist()))):
            folds = np.flatnonzero((sizes == (n_train, n_test)).all(axis=1))
            yield Batch(
                folds,
                np.nonzero(self.train[folds])[1].reshape(-1, n_train),
                np.nonzero(self.test[folds])[1].reshape(-1, n_test),
                first_rows[folds, None] + np.arange(n_test),
            )


def join_folds(parts: Sequence[Folds]) -> Folds:
    return Folds(
        np.concatenate([part.train for part in parts]),
        np.concatenate([part.test for part in parts]),
    )


def stratified_folds(
    labels: Integers, n_folds: int, random: np.random.Generator, among: Flags | None = None
) -> Folds:
    """One shuffled partition of the trials in `among`, with every class in every fold.

    There are fewer folds than asked for if the smallest class has fewer trials.
    """
    among = np.ones(len(labels), dtype=bool) if among is None else among
    trials = random.permutation(np.flatnonzero(among))
    trials = trials[np.argsort(labels[trials], kind="stable")]
    n_folds = min(n_folds, int(np.bincount(labels[trials]).min()))
    test = np.zeros((n_folds, len(labels)), dtype=bool)
    test[np.arange(len(trials)) % n_folds, trials] = True
    return Folds(among & ~test, test)


def repeated_folds(
    labels: Integers, n_folds: int, repeats: int, random: np.random.Generator
) -> Folds:
    return join_folds([stratified_folds(labels, n_folds, random) for _ in range(repeats)])


def shuffled_splits(
    labels: Integers, n_splits: int, test_share: float, random: np.random.Generator
) -> Folds:
    """Independent splits that each hold out `test_share` of every class."""
    test = np.zeros((n_splits, len(labels)), dtype=bool)
    for held_out in test:
        for label in range(labels.max() + 1):
            trials = random.permutation(np.flatnonzero(labels == label))
            held_out[trials[: max(1, round(test_share * len(trials)))]] = True
    return Folds(~test, test)
