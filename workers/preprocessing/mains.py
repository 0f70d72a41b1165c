"""A run's spectrum, and the mains in it: finding it, measuring it and removing it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workers.preprocessing.filters import Signal, band_pass, notch
from workers.reading.recording import Recording

_SEGMENT_S = 2.0
_MOST_SEGMENTS = 200
_LINE_HALF_WIDTH_HZ = 1.1
_LEAST_PROMINENCE = 2.5  # power on the line, over that beside it
_FIT_WINDOW_S = 4.0


@dataclass(frozen=True)
class Spectrum:
    frequencies: NDArray[np.float64]
    density: NDArray[np.float64]  # (channels, frequencies), uV^2/Hz

    def line_amplitude(self, line_hz: float | None) -> NDArray[np.float64]:
        """Each channel's RMS at this frequency, in microvolts, without the EEG beneath it."""
        on, beside = self._around(line_hz or np.inf)
        if not on.any() or not beside.any():
            return np.zeros(len(self.density))
        floor = np.median(self.density[:, beside], axis=1, keepdims=True)
        power = (self.density[:, on] - floor).sum(axis=1) * self.frequencies[1]
        return np.sqrt(np.maximum(power, 0))

    def prominence(self, line_hz: float) -> float:
        on, beside = self._around(line_hz)
        live = self.density[self.density.min(axis=1) > 0]
        if not on.any() or not len(live):
            return 0.0
        relative = live[:, on] / np.median(live[:, beside], axis=1, keepdims=True)
        return float(relative.mean(axis=0).max())

    def _around(self, line_hz: float) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        distance = np.abs(self.frequencies - line_hz)
        on = distance <= _LINE_HALF_WIDTH_HZ
        return on, ~on & (distance <= 5)


def measure_spectrum(recording: Recording, stretches: Sequence[tuple[int, int]]) -> Spectrum:
    """Welch's estimate, with the median over segments so that artefacts do not set it."""
    length = min(round(_SEGMENT_S * recording.sfreq), max(b - a for a, b in stretches))
    starts = np.concatenate([np.arange(a, b - length + 1, length) for a, b in stretches])
    starts = starts[:: -(-len(starts) // _MOST_SEGMENTS)]
    taper = np.hanning(length + 1)[:-1]
    ramp = np.linspace(-1, 1, length)
    density = np.empty((len(recording.data), length // 2 + 1))
    for row, signal in zip(density, recording.data, strict=True):
        segments = signal[starts[:, None] + np.arange(length)].astype(np.float64)
        segments -= segments.mean(axis=1, keepdims=True)
        segments -= np.outer(segments @ ramp / (ramp @ ramp), ramp)
        row[:] = np.median(np.abs(np.fft.rfft(segments * taper)) ** 2, axis=0)
    density *= 2 / (recording.sfreq * (taper @ taper))
    return Spectrum(np.arange(length // 2 + 1, dtype=float) * recording.sfreq / length, density)


def detect_mains(spectrum: Spectrum) -> float | None:
    """50 or 60 Hz, or None where neither stands out."""
    clearest = max((50.0, 60.0), key=spectrum.prominence)
    return clearest if spectrum.prominence(clearest) >= _LEAST_PROMINENCE else None


def remove_mains(
    data: Signal, sfreq: float, mains_hz: float | None, method: str, up_to_hz: float
) -> Signal:
    """Remove mains and its harmonics up to `up_to_hz` from one unbroken stretch."""
    if mains_hz is None or method == "none":
        return data
    highest = min(up_to_hz, sfreq / 2)
    lines = [mains_hz * n for n in range(1, int(highest // mains_hz) + 1)]
    if not lines:
        return data
    lines_to_fit = [line for line in lines if line < sfreq / 2 - 1]
    if method == "notch" or lines_to_fit != lines or data.shape[-1] < _FIT_WINDOW_S * sfreq:
        return notch(data, sfreq, lines)
    from mne.filter import notch_filter

    # An electrode's offset is thousands of times the mains, and would leak into the fit.
    fast = band_pass(data, sfreq, 10, None)
    window = round(_FIT_WINDOW_S * sfreq)
    fitted: Signal = notch_filter(
        fast, sfreq, lines, method="spectrum_fit", filter_length=window, verbose="error"
    )
    return data - fast + fitted
