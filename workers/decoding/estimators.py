"""Filter-bank CSP and mRMR as scikit-learn estimators, on the functions that the analysis uses."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from workers.decoding import csp
from workers.decoding.arrays import Flags, Floats, Integers
from workers.decoding.kernels.mrmr import rank_features
from workers.decoding.kernels.problems import standardise
from workers.preprocessing.filters import band_pass
from workers.protocols.decoding import Fbcsp

__all__ = ["FBCSP", "MRMR"]

_BANDS_HZ = Fbcsp.model_fields["bands_hz"].default


class FBCSP(TransformerMixin, BaseEstimator):
    """Epochs (trials, channels, samples) to the log variances of CSP filters in each band.

    Parameters
    ----------
    sfreq : the sampling rate, in Hz.
    bands_hz : the filter bank, as (low, high) pairs.
    filter_pairs : filters kept from each end in each band; fewer if the data's rank is lower.
    span_s : the (start, stop) to keep after filtering, in seconds. None keeps the whole epoch.
    tmin : the time of an epoch's first sample, as in `mne.Epochs.tmin`.
    shrinkage : of the class covariances, 0 to 1. None estimates it where samples are few.

    Attributes
    ----------
    classes_ : the labels. Of more than two, each gets filters against all the others.
    rank_ : how many independent signals the channels hold.
    filters_, patterns_ : (bands, filters, channels). Features come band after band.
    """

    def __init__(
        self,
        sfreq: float,
        *,
        bands_hz: Sequence[tuple[float, float]] = _BANDS_HZ,
        filter_pairs: int = 3,
        span_s: tuple[float, float] | None = None,
        tmin: float = 0.0,
        shrinkage: float | None = None,
    ) -> None:
        self.sfreq = sfreq
        self.bands_hz = bands_hz
        self.filter_pairs = filter_pairs
        self.span_s = span_s
        self.tmin = tmin
        self.shrinkage = shrinkage

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        self.fit_transform(X, y)
        return self

    def fit_transform(self, X: ArrayLike, y: ArrayLike | None = None) -> Floats:
        self._check_parameters()
        epochs, y = validate_data(self, X, y, allow_nd=True, dtype=np.float64)
        self.classes_, labels = _encode(y)
        covariances, duration_s = self._covariances(epochs)
        basis = csp.signal_subspace(covariances.sum(axis=0))
        self.rank_ = basis.shape[1]
        if self.rank_ < 2:
            raise ValueError(f"CSP needs two independent signals, and X holds {self.rank_}.")
        singled_out = labels == np.arange(1 if labels.max() == 1 else labels.max() + 1)[:, None]
        members = np.stack([singled_out, ~singled_out], axis=1)
        filters, patterns = [], []
        for band, in_band in zip(self.bands_hz, covariances, strict=True):
            n_samples = csp.independent_samples(band, duration_s)
            means = csp.class_covariances(
                basis.T @ in_band @ basis, members, n_samples, self.shrinkage
            )
            found = csp.csp_filters(means, min(self.filter_pairs, self.rank_ // 2))
            filters.append(found.reshape(-1, self.rank_) @ basis.T)
            patterns.append(csp.csp_patterns(filters[-1], in_band.mean(axis=0)))
        self.filters_, self.patterns_ = np.stack(filters), np.stack(patterns)
        return self._features(covariances)

    def transform(self, X: ArrayLike) -> Floats:
        """(trials, bands * filters)."""
        check_is_fitted(self, "filters_")
        epochs = validate_data(self, X, allow_nd=True, dtype=np.float64, reset=False)
        return self._features(self._covariances(epochs)[0])

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        check_is_fitted(self, "filters_")
        numbers = range(1, self.filters_.shape[1] + 1)
        names = [f"{low:g}-{high:g} Hz CSP {n}" for low, high in self.bands_hz for n in numbers]
        return np.array(names, dtype=object)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags

    def _check_parameters(self) -> None:
        _require_count("filter_pairs", self.filter_pairs)
        bands, highest = np.array(self.bands_hz), self.sfreq / 2
        if bands.shape[1:] != (2,) or not all(0 < low < high < highest for low, high in bands):
            raise ValueError(f"bands_hz must be (low, high) pairs between 0 and {highest:g} Hz.")
        if self.shrinkage is not None and not 0 <= self.shrinkage < 1:
            raise ValueError("shrinkage must be None, or from 0 to below 1.")

    def _covariances(self, epochs: Floats) -> tuple[Floats, float]:
        """(bands, trials, channels, channels), and the seconds that they were taken over."""
        if epochs.ndim != 3:
            raise ValueError(f"X must be (trials, channels, samples); its shape is {epochs.shape}.")
        start, stop = 0, epochs.shape[2]
        if self.span_s is not None:
            start, stop = (round((time_s - self.tmin) * self.sfreq) for time_s in self.span_s)
        if not 0 <= start < stop - 1 < epochs.shape[2]:
            end_s = self.tmin + epochs.shape[2] / self.sfreq
            raise ValueError(
                f"span_s must hold two samples or more, within the epochs' {self.tmin:g} to "
                f"{end_s:g} s. Check span_s and tmin."
            )
        # What a filter lets through of a large offset would outweigh the rhythms.
        epochs = epochs - epochs.mean(axis=2, keepdims=True)
        bands = (band_pass(epochs, self.sfreq, *band)[..., start:stop] for band in self.bands_hz)
        return np.stack([csp.covariances(band) for band in bands]), (stop - start) / self.sfreq

    def _features(self, covariances: Floats) -> Floats:
        return np.concatenate(list(map(csp.log_variances, covariances, self.filters_))).T


class MRMR(SelectorMixin, BaseEstimator):
    """Keeps the `n_features` columns that mRMR ranks first, or all if there are no more.

    Attributes
    ----------
    order_ : the indices of the kept columns, best first. `transform` leaves them in X's order.
    """

    def __init__(self, n_features: int = 6) -> None:
        self.n_features = n_features

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        _require_count("n_features", self.n_features)
        table, y = validate_data(self, X, y, dtype=np.float64)
        _, labels = _encode(y)
        peaks = np.abs(table).max(axis=0)  # powers in V² would otherwise pass for constants
        features = (table / np.where(peaks > 0, peaks, 1)).T[None]
        every = np.ones((1, len(labels)), dtype=bool)
        count = min(self.n_features, table.shape[1])
        self.order_ = rank_features(standardise(features, every), labels, every, count)[0]
        return self

    def _get_support_mask(self) -> Flags:
        check_is_fitted(self, "order_")
        return np.isin(np.arange(self.n_features_in_), self.order_)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags


def _encode(y: Any) -> tuple[NDArray[Any], Integers]:
    check_classification_targets(y)
    classes, labels = np.unique(y, return_inverse=True)
    if len(classes) < 2:
        raise ValueError("y holds one class; give trials of two or more.")
    return classes, labels


def _require_count(name: str, value: object) -> None:
    if not isinstance(value, Integral) or value < 1:
        raise ValueError(f"{name} must be a whole number from 1 up, not {value!r}.")
