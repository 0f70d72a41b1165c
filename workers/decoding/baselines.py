"""Two standard decoders on one band and one window, for comparison with the grid."""

from dataclasses import dataclass

import numpy as np

from workers.decoding import csp
from workers.decoding.arrays import Flags, Floats
from workers.decoding.folds import Folds
from workers.decoding.kernels.lda import lda_decisions
from workers.decoding.kernels.problems import pack_problems, standardise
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
    """(folds, filters, trials): log variances, with CSP and scaling fitted on `train` alone."""
    members = np.stack([train & ~is_second, train & is_second], axis=1)
    classes = csp.class_covariances(
        signals.covariances, members, signals.independent_samples, signals.shrinkage
    )
    filters = csp.csp_filters(classes, signals.filter_pairs)
    return standardise(csp.log_variances(signals.covariances, filters), train)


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
        every = np.tile(np.arange(features.shape[1]), (len(batch.folds), 1))
        problems = pack_problems(features[batch.folds], is_second, every, batch.train, batch.test)
        decisions[batch.rows] = lda_decisions(problems, [features.shape[1]])[..., 0]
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
