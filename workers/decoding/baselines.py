"""Two standard decoders on one band and one window, for comparison with the grid."""

from dataclasses import dataclass

import numpy as np

from workers.decoding import csp
from workers.decoding.arrays import Flags, Floats
from workers.decoding.folds import Folds
from workers.decoding.lda import lda_decisions
from workers.decoding.riemann import logistic_decisions, mean_whitener, tangent_vectors
from workers.protocols.decoding import BaselineMethod


@dataclass(frozen=True)
class BroadBand:
    """The trials' covariances in one band, with what is needed to shrink them."""

    covariances: Floats  # (trials, rank, rank)
    n_samples: int
    independent_samples: float
    filter_pairs: int
    shrinkage: float | None = None


def csp_features(signals: BroadBand, is_second: Flags, train: Flags) -> Floats:
    """(folds, trials, filters): log variances, with CSP fitted on each row of `train`."""
    members = np.stack([train & ~is_second, train & is_second], axis=1)
    classes = csp.class_covariances(
        signals.covariances, members, signals.independent_samples, signals.shrinkage
    )
    filters = csp.csp_filters(classes, signals.filter_pairs)
    return csp.log_variances(signals.covariances, filters).transpose(1, 0, 2)


def baseline_decisions(
    method: BaselineMethod, signals: BroadBand, is_second: Flags, folds: Folds
) -> Floats:
    """(tests,), positive for the second class."""
    decide = _csp_lda if method == "csp-lda" else _tangent_space
    return decide(signals, is_second, folds)


def _csp_lda(signals: BroadBand, is_second: Flags, folds: Folds) -> Floats:
    features = csp_features(signals, is_second, folds.train)
    decisions = np.empty(folds.test.sum())
    for batch in folds.batches():
        decisions[batch.rows] = lda_decisions(
            features[batch.folds[:, None], batch.train],
            is_second[batch.train],
            features[batch.folds[:, None], batch.test],
            [features.shape[2]],
        )[..., 0]
    return decisions


def _tangent_space(signals: BroadBand, is_second: Flags, folds: Folds) -> Floats:
    """Each trial is shrunk on its own; the mean and the regression see training trials alone."""
    intensity = csp.oas_shrinkage(signals.covariances, signals.n_samples)
    shrunk = csp.shrink(signals.covariances, intensity)
    decisions = []
    for train, test in zip(folds.train, folds.test, strict=True):
        whitener, vectors = mean_whitener(shrunk[train])
        held_out = tangent_vectors(shrunk[test], whitener)
        decisions.append(logistic_decisions(vectors, is_second[train], held_out))
    return np.concatenate(decisions)
