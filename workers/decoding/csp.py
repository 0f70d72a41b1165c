"""Common spatial patterns, from the trials' covariance matrices.

A filter's output has the variance w' C w, so once each trial's C is known no fold needs the
signal again. Leading axes, written `...`, are batches.
"""

import numpy as np

from workers.decoding.arrays import Flags, Floats
from workers.decoding.kernels.eigen import symmetric_eigen

# Below this share of the strongest direction's power lies the rounding of float32 recordings.
_LEAST_POWER = 1e-7
# With fewer independent samples than this for each dimension, a covariance is shrunk.
_SAMPLES_PER_DIMENSION = 5


def covariances(epochs: Floats) -> Floats:
    """(..., channels, samples) -> (..., channels, channels). Band-passed signals have no mean."""
    return epochs @ epochs.mT / epochs.shape[-1]


def signal_subspace(trial_covariances: Floats) -> Floats:
    """(trials, channels, channels) -> (channels, rank): an orthonormal basis of what varies.

    Referencing, interpolation, ICA and bridged electrodes each leave directions without signal,
    in which CSP would fit rounding noise. Trials weigh alike, so one artefact hides nothing.
    """
    power = np.trace(trial_covariances, axis1=1, axis2=2)
    alike = trial_covariances[power > 0] / power[power > 0, None, None]
    strengths, axes = np.linalg.eigh(alike.sum(axis=0))
    return axes[:, strengths > _LEAST_POWER * strengths[-1]]


def independent_samples(band_hz: tuple[float, float], duration_s: float) -> float:
    """About how many independent values a band-limited signal takes in this time."""
    return 1 + 2 * (band_hz[1] - band_hz[0]) * duration_s


def oas_shrinkage(covariance: Floats, n_samples: Floats | float) -> Floats:
    """(..., rank, rank) -> (...): the oracle-approximating shrinkage of Chen and others (2010)."""
    rank = covariance.shape[-1]
    squares = np.sum(covariance**2, axis=(-2, -1))
    trace_squared = np.trace(covariance, axis1=-2, axis2=-1) ** 2
    spread = (n_samples + 1) * (squares - trace_squared / rank)
    total = squares + trace_squared
    return np.divide(total, spread, out=np.ones_like(spread), where=spread > total)


def shrink(covariance: Floats, intensity: Floats | float) -> Floats:
    """Move (..., rank, rank) by `intensity` (...) towards the multiple of I with the same trace."""
    rank = covariance.shape[-1]
    share = np.asarray(intensity)[..., None, None]
    level = np.trace(covariance, axis1=-2, axis2=-1)[..., None, None] / rank
    return (1 - share) * covariance + share * level * np.eye(rank)


def class_covariances(
    trial_covariances: Floats, members: Flags, samples_per_trial: float, shrinkage: float | None
) -> Floats:
    """The mean covariance of two classes in each fold.

    trial_covariances (trials, rank, rank), members (folds, 2, trials) -> (folds, 2, rank, rank).
    A shrinkage of None is estimated where samples are few, and is zero elsewhere. Both classes
    get the same, or the smaller one would differ by its shrinkage alone.
    """
    n_trials, rank, _ = trial_covariances.shape
    sizes = members.sum(axis=2)
    weights = (members / sizes[..., None]).reshape(-1, n_trials)
    means = (weights @ trial_covariances.reshape(n_trials, -1)).reshape(-1, 2, rank, rank)
    if shrinkage is not None:
        return shrink(means, shrinkage)
    n_samples = sizes.min(axis=1) * samples_per_trial
    few = n_samples < _SAMPLES_PER_DIMENSION * rank
    if few.any():
        intensity = oas_shrinkage(means[few].mean(axis=1), n_samples[few])
        means[few] = shrink(means[few], intensity[:, None])
    return means


def csp_filters(classes: Floats, pairs: int) -> Floats:
    """(..., 2, rank, rank) -> (..., 2 * pairs, rank): the first and last filters, as rows.

    They solve C0 w = e (C0 + C1) w with w' (C0 + C1) w = 1, in falling order of e.
    """
    rank = classes.shape[-1]
    both = shrink(classes.sum(axis=-3), 1e-12)  # stays invertible if a fold lacks a direction
    whitener = np.linalg.inv(np.linalg.cholesky(both))
    _, axes = symmetric_eigen(whitener @ classes[..., 0, :, :] @ whitener.mT)
    ends = np.r_[rank - 1 : rank - 1 - pairs : -1, pairs - 1 : -1 : -1]
    return axes[..., ends].mT @ whitener


def csp_patterns(filters: Floats, covariance: Floats) -> Floats:
    """(filters, channels) -> (filters, channels): how each source shows on the scalp.

    A pattern is C w (Haufe and others 2014), scaled so that its largest entry is +1.
    """
    patterns = filters @ covariance
    peaks = np.take_along_axis(patterns, np.abs(patterns).argmax(axis=1)[:, None], axis=1)
    return patterns / peaks


def log_variances(trial_covariances: Floats, filters: Floats) -> Floats:
    """(trials, rank, rank) and (..., rank) -> (..., trials): log w' C w."""
    n_trials, rank, _ = trial_covariances.shape
    flat = filters.reshape(-1, rank).T.copy()
    rows, columns = np.triu_indices(rank)
    entries = trial_covariances[:, rows, columns] * np.where(rows == columns, 1.0, 2.0)
    variances = (flat[rows] * flat[columns]).T @ entries.T
    # Filters are scaled to a variance near 1, so the floor is met only by a flat trial.
    return np.log(np.maximum(variances, 1e-12)).reshape(*filters.shape[:-1], n_trials)
