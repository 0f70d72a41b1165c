"""Zero-phase FIR filters and resampling, along the last axis.

The kernels are MNE's defaults (Hamming-windowed sinc, automatic transition bands), and the tests
hold them to that. They are built here because importing `scipy.signal` costs more than filtering
a whole session.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.float64]

_HAMMING_CYCLES = 3.3  # kernel length in seconds, times the transition band in Hz
_NOTCH_HALF_WIDTH_HZ = 0.5
_NOTCH_TRANSITION_HZ = 1.0
_RESAMPLING_PAD_S = 2.0


def band_pass(data: Signal, sfreq: float, low: float | None, high: float | None) -> Signal:
    """Keep `low` to `high` Hz of one unbroken stretch. An edge that is None stays open."""
    upper = np.ones(1)
    if high is not None and high < sfreq / 2:
        transition = min(max(high / 4, 2.0), sfreq / 2 - high)
        upper = _low_pass_kernel(sfreq, high + transition / 2, transition)
    if not low:
        return _convolve(data, upper)
    transition = min(max(low / 4, 2.0), low)
    lower = _low_pass_kernel(sfreq, low - transition / 2, transition)
    return _convolve(data, _add_centred(upper, -lower))


def notch(data: Signal, sfreq: float, frequencies: list[float]) -> Signal:
    """Remove 1 Hz around each frequency."""
    reach = _NOTCH_HALF_WIDTH_HZ + _NOTCH_TRANSITION_HZ / 2
    kernel = np.ones(1)
    for frequency in frequencies:
        above = np.ones(1)
        if frequency + reach < sfreq / 2:
            above = _low_pass_kernel(sfreq, frequency + reach, _NOTCH_TRANSITION_HZ)
        below = _low_pass_kernel(sfreq, frequency - reach, _NOTCH_TRANSITION_HZ)
        kernel = _add_centred(kernel, _add_centred(below, -above))
    return _convolve(data, kernel)


def resampling_ratio(sfreq: float, target: float) -> Fraction:
    """New samples per old sample. `resample` puts old sample n at exactly n times this."""
    return Fraction(target / sfreq).limit_denominator(max(1000, round(sfreq)))


def resample(data: Signal, sfreq: float, target: float) -> Signal:
    """Change the rate in the frequency domain, which also removes what would alias."""
    ratio = resampling_ratio(sfreq, target)
    if ratio == 1:
        return data
    up, down, length = ratio.numerator, ratio.denominator, data.shape[-1]
    lead = -(-round(_RESAMPLING_PAD_S * sfreq) // down)  # in blocks of `down` samples
    blocks = _fast_length(-(-length // down) + 2 * lead)
    padded = _reflect(data, lead * down, (blocks - lead) * down - length)
    # The transform joins the two ends, so take out the line between them and put it back after.
    rise = (padded[..., -1:] - padded[..., :1]) * (blocks * down) / (blocks * down - 1)
    padded -= rise * np.arange(blocks * down) / (blocks * down)
    spectrum = np.fft.rfft(padded)[..., : (blocks * min(up, down) + 1) // 2]
    result = np.fft.irfft(spectrum, blocks * up) * (up / down)
    result += rise * np.arange(blocks * up) / (blocks * up)
    return result[..., lead * up : lead * up + (length - 1) * up // down + 1]


def _low_pass_kernel(sfreq: float, cutoff: float, transition: float) -> Signal:
    length = round(_HAMMING_CYCLES * sfreq / transition) | 1
    kernel = np.sinc(2 * cutoff / sfreq * (np.arange(length) - length // 2)) * np.hamming(length)
    return kernel / kernel.sum()


def _add_centred(first: Signal, second: Signal) -> Signal:
    length = max(len(first), len(second))
    return np.pad(first, (length - len(first)) // 2) + np.pad(second, (length - len(second)) // 2)


def _reflect(data: Signal, before: int, after: int) -> Signal:
    """Continue the signal past its ends with neither a step nor a kink."""
    widths = [(0, 0)] * (data.ndim - 1) + [(before, after)]
    return np.pad(np.asarray(data, dtype=np.float64), widths, "reflect", reflect_type="odd")


def _fast_length(least: int) -> int:
    """A length of at least `least` whose only prime factors are small."""
    odd_parts = (1, 3, 5, 9, 15, 25, 27, 45, 75, 81)
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in odd_parts)


def _convolve(data: Signal, kernel: Signal) -> Signal:
    """Overlap-save convolution with a symmetric kernel, without delay."""
    length, overlap = data.shape[-1], len(kernel) - 1
    size = _fast_length(min(max(8 * overlap, 1024), length + overlap))
    step = size - overlap
    response = np.fft.rfft(kernel, size)
    rows = data.reshape(-1, length)
    result = np.empty(rows.shape)
    for row, filtered in zip(rows, result, strict=True):
        padded = np.pad(_reflect(row, overlap // 2, overlap // 2), (0, -length % step))
        blocks = np.lib.stride_tricks.sliding_window_view(padded, size)[::step]
        convolved = np.fft.irfft(np.fft.rfft(blocks) * response, size)
        filtered[:] = convolved[:, overlap:].ravel()[:length]
    return result.reshape(data.shape)
