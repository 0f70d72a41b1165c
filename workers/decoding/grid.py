"""Fitting every cell of the FBCSP grid in every fold. Nothing here sees a test trial's label."""

from dataclasses import dataclass

import numpy as np

from workers.decoding.arrays import Flags, Floats, Integers
from workers.decoding.csp import class_covariances, csp_filters, independent_samples, log_variances
from workers.decoding.folds import Folds
from workers.decoding.knn import knn_decisions
from workers.decoding.lda import lda_decisions
from workers.decoding.mrmr import rank_features
from workers.decoding.svm import svm_decisions
from workers.protocols.decoding import Fbcsp, GridClassifier

_FOLDS_AT_ONCE = 100  # bounds memory, whatever the number of repeats


@dataclass(frozen=True)
class Grid:
    """The trials' covariances, and the parameters as far as the data allow them."""

    covariances: Floats  # (windows, bands, trials, rank, rank)
    parameters: Fbcsp

    @property
    def shape(self) -> tuple[int, int, int]:
        given = self.parameters
        return len(given.classifiers), len(given.windows_ms), len(given.feature_counts)


def grid_decisions(grid: Grid, is_second: Flags, folds: Folds) -> Floats:
    """(tests, classifiers, windows, feature counts), positive for the second class."""
    parts = [
        folds[start : start + _FOLDS_AT_ONCE] for start in range(0, len(folds), _FOLDS_AT_ONCE)
    ]
    return np.concatenate([_decide_part(grid, is_second, part) for part in parts])


def window_filters(grid: Grid, window: int, is_second: Flags, train: Flags) -> Floats:
    """(bands, folds, filters, rank): CSP fitted on each row of `train` (folds, trials)."""
    given = grid.parameters
    members = np.stack([train & ~is_second, train & is_second], axis=1)
    filters = []
    for band_hz, covariances in zip(given.bands_hz, grid.covariances[window], strict=True):
        n_samples = independent_samples(band_hz, given.windows_ms[window] / 1000)
        classes = class_covariances(covariances, members, n_samples, given.shrinkage)
        filters.append(csp_filters(classes, given.filter_pairs))
    return np.stack(filters)


def window_features(grid: Grid, window: int, is_second: Flags, train: Flags) -> Floats:
    """(folds, trials, features): every trial through each fold's filters, band after band."""
    filters = window_filters(grid, window, is_second, train)
    bands = [log_variances(*band) for band in zip(grid.covariances[window], filters, strict=True)]
    return np.concatenate([band.transpose(1, 0, 2) for band in bands], axis=2)


def band_counts(grid: Grid, window: int, count: int, is_second: Flags, folds: Folds) -> Integers:
    """(bands,): how many of the first `count` features each band supplied, over all folds."""
    features = window_features(grid, window, is_second, folds.train)
    rankings = [
        rank_features(features[batch.folds[:, None], batch.train], is_second[batch.train], count)
        for batch in folds.batches()
    ]
    bands = np.concatenate(rankings).ravel() // (2 * grid.parameters.filter_pairs)
    return np.bincount(bands, minlength=len(grid.parameters.bands_hz))


def _decide_part(grid: Grid, is_second: Flags, folds: Folds) -> Floats:
    given = grid.parameters
    decisions = np.empty((folds.test.sum(), *grid.shape))
    batches = list(folds.batches())
    for window in range(len(given.windows_ms)):
        features = window_features(grid, window, is_second, folds.train)
        for batch in batches:
            labels = is_second[batch.train]
            train = features[batch.folds[:, None], batch.train]
            test = features[batch.folds[:, None], batch.test]
            ranking = rank_features(train, labels, given.feature_counts[-1])
            problems = np.arange(len(ranking))[:, None]
            train, test = train.mT[problems, ranking].mT, test.mT[problems, ranking].mT
            for index, name in enumerate(given.classifiers):
                decisions[batch.rows, index, window] = _classify(name, train, labels, test, given)
    return decisions


def _classify(
    name: GridClassifier, train: Floats, labels: Flags, test: Floats, given: Fbcsp
) -> Floats:
    if name == "SVM":
        return svm_decisions(train, labels, test, given.feature_counts, given.svm_c)
    if name == "KNN":
        return knn_decisions(train, labels, test, given.feature_counts, given.neighbours)
    return lda_decisions(train, labels, test, given.feature_counts)
