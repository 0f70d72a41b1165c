"""One run from its recorded rate to another, stretch by stretch."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workers.preprocessing.filters import band_pass, resample, resampling_ratio
from workers.preprocessing.mains import remove_mains
from workers.preprocessing.screening import ScreenedRun


@dataclass(frozen=True)
class FilteredRun:
    data: NDArray[np.float64]  # (channels, samples); zero outside the stretches
    stretches: tuple[tuple[int, int], ...]
    source_stretches: tuple[tuple[int, int], ...]
    ratio: float  # samples here for each sample of the source

    def locate(self, source_sample: int) -> int:
        """Where a sample of the source lies here. It must be within a stretch."""
        for (start, _), (first, last) in zip(self.stretches, self.source_stretches, strict=True):
            if first <= source_sample < last:
                return start + round((source_sample - first) * self.ratio)
        raise ValueError(f"sample {source_sample} lies in a gap")


def filter_channels(
    run: ScreenedRun,
    channels: Sequence[str],
    sfreq: float,
    band: tuple[float, float | None],
    mains_method: str,
) -> FilteredRun:
    """Remove mains, resample, band-pass. Nothing passes from one stretch to the next."""
    recording = run.recording
    ratio = resampling_ratio(recording.sfreq, sfreq)
    stretches: list[tuple[int, int]] = []
    for first, last in run.stretches:
        start = max(round(first * ratio), stretches[-1][1] if stretches else 0)
        stretches.append((start, start + int((last - first - 1) * ratio) + 1))
    length = max(stretches[-1][1], round(recording.data.shape[1] * ratio))
    data = np.zeros((len(channels), length))
    for row, name in zip(data, channels, strict=True):  # one at a time, to bound memory
        source = recording.data[recording.channels.index(name)]
        for (start, stop), (first, last) in zip(stretches, run.stretches, strict=True):
            signal = source[first:last].astype(np.float64)
            signal -= signal.mean()
            signal = remove_mains(
                signal, recording.sfreq, run.mains_hz, mains_method, sfreq / 2 + 1
            )
            row[start:stop] = band_pass(resample(signal, recording.sfreq, sfreq), sfreq, *band)
    return FilteredRun(data, tuple(stretches), run.stretches, float(ratio))
