"""Fitting every cell of the FBCSP grid in every fold. Nothing here sees a test trial's label."""

from dataclasses import dataclass

import numpy as np

from workers.decoding.arrays import Flags, Floats, Integers
from workers.decoding.csp import class_covariances, csp_filters, independent_samples, log_variances
from workers.decoding.folds import Folds
from workers.decoding.kernels.knn import knn_decisions
from workers.decoding.kernels.lda import lda_decisions
from workers.decoding.kernels.mrmr import rank_features
from workers.decoding.kernels.problems import pack_problems, standardise
from workers.decoding.kernels.svm import svm_decisions
from workers.protocols.decoding import Fbcsp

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
    classes = []
    for band_hz, covariances in zip(given.bands_hz, grid.covariances[window], strict=True):
        n_samples = independent_samples(band_hz, given.windows_ms[window] / 1000)
        classes.append(class_covariances(covariances, members, n_samples, given.shrinkage))
    return csp_filters(np.stack(classes), given.filter_pairs)


def window_features(grid: Grid, window: int, is_second: Flags, train: Flags) -> Floats:
    """(folds, features, trials): every trial through each fold's filters, band after band."""
    filters = window_filters(grid, window, is_second, train)
    bands = [log_variances(*band) for band in zip(grid.covariances[window], filters, strict=True)]
    return np.concatenate(bands, axis=1)


def band_counts(grid: Grid, window: int, count: int, is_second: Flags, train: Flags) -> Integers:
    """(bands,): how many of the first `count` features each band supplied, over all folds."""
    features = standardise(window_features(grid, window, is_second, train), train)
    bands = rank_features(features, is_second, train, count) // (2 * grid.parameters.filter_pairs)
    return np.bincount(bands.ravel(), minlength=len(grid.parameters.bands_hz))


def _decide_part(grid: Grid, is_second: Flags, folds: Folds) -> Floats:
    given, counts = grid.parameters, grid.parameters.feature_counts
    decisions = np.empty((folds.test.sum(), *grid.shape))
    batches = list(folds.batches())
    for window in range(len(given.windows_ms)):
        features = window_features(grid, window, is_second, folds.train)
        scaled = standardise(features, folds.train)
        ranking = rank_features(scaled, is_second, folds.train, counts[-1])
        for batch in batches:
            chosen = is_second, ranking[batch.folds], batch.train, batch.test
            problems = pack_problems(scaled[batch.folds], *chosen)
            for index, name in enumerate(given.classifiers):
                if name == "SVM":
                    decided = svm_decisions(problems, counts, given.svm_c)
                elif name == "LDA":
                    decided = lda_decisions(problems, counts)
                else:
                    unscaled = pack_problems(features[batch.folds], *chosen)
                    decided = knn_decisions(unscaled, counts, given.neighbours)
                decisions[batch.rows, index, window] = decided
    return decisions
