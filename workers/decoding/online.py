"""An online decoder: every decision comes from samples that were recorded before it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.signal import butter, sosfilt
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from workers.decoding import csp
from workers.decoding.arrays import Floats
from workers.decoding.signals import require_rank
from workers.preprocessing.session import Trial
from workers.protocols.decoding import OnlineReplay
from workers.reading.recording import Recording


@dataclass(frozen=True)
class OnlineTrial:
    trial: Trial
    is_second: bool  # of the contrast's two classes
    signal: Floats  # (channels, samples) from time zero, filtered causally
    sfreq: float


@dataclass(frozen=True)
class OnlineDecoder:
    filters: Floats  # (filters, channels)
    classifier: LinearDiscriminantAnalysis
    parameters: OnlineReplay

    def decide(self, trial: OnlineTrial) -> Floats:
        """(windows,), positive for the second class."""
        powers = log_band_powers(self.filters @ trial.signal, trial.sfreq, self.parameters)
        return powers @ self.classifier.coef_[0] + self.classifier.intercept_[0]


def filter_causally(recording: Recording, parameters: OnlineReplay) -> Floats:
    """A Butterworth band-pass, run forwards only, which starts afresh after each gap."""
    sections = butter(
        parameters.filter_order, parameters.band_hz, "bandpass", fs=recording.sfreq, output="sos"
    )
    filtered = recording.data.astype(np.float64)
    length = filtered.shape[1]
    breaks = {gap.sample for gap in recording.gaps if 0 < gap.sample < length}
    for start, stop in pairwise(sorted({0, length} | breaks)):
        for channel in filtered[:, start:stop]:
            channel[:] = sosfilt(sections, channel - channel[0])  # an offset would ring for seconds
    return filtered


def log_band_powers(sources: Floats, sfreq: float, parameters: OnlineReplay) -> Floats:
    """(sources, samples) -> (windows, sources * bands), for each window that lies within them.

    Power is a spectral density, so runs that were sampled at different rates can share a decoder.
    """
    length = round(parameters.window_s * sfreq)
    last_start, step = sources.shape[1] - length, parameters.step_s * sfreq
    starts = np.round(np.arange(0, last_start + 0.5, step)).astype(np.intp)
    taper = np.hamming(length)
    spectra = np.fft.rfft(sources[:, starts[:, None] + np.arange(length)] * taper)
    density = np.abs(spectra) ** 2 / (sfreq * taper @ taper)
    # A measured rate is a little off the nominal one, which must not move a bin across an edge.
    edges = np.ceil(np.array(parameters.power_bands_hz) * length / sfreq - 0.25).astype(np.intp)
    powers = [density[..., low : max(high, low + 1)].mean(axis=2) for low, high in edges]
    return np.log(np.maximum(np.concatenate(powers).T, 1e-12))


def train_decoder(trials: Sequence[OnlineTrial], parameters: OnlineReplay) -> OnlineDecoder:
    """CSP on whole trials, then shrinkage LDA on their windows, with equal priors."""
    is_second = np.array([trial.is_second for trial in trials])
    covariances = np.stack([csp.covariances(trial.signal) for trial in trials])
    basis = csp.signal_subspace(covariances)
    require_rank(basis.shape[1], "The online decoder was not trained")
    duration_s = float(np.mean([trial.signal.shape[1] / trial.sfreq for trial in trials]))
    classes = csp.class_covariances(
        basis.T @ covariances @ basis,
        np.array([[~is_second, is_second]]),
        csp.independent_samples(parameters.band_hz, duration_s),
        shrinkage=None,
    )
    pairs = min(parameters.filter_pairs, basis.shape[1] // 2)
    filters = csp.csp_filters(classes, pairs)[0] @ basis.T
    powers = [log_band_powers(filters @ t.signal, t.sfreq, parameters) for t in trials]
    classifier = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto", priors=(0.5, 0.5))
    classifier.fit(np.concatenate(powers), np.repeat(is_second, [len(each) for each in powers]))
    return OnlineDecoder(filters, classifier, parameters)
