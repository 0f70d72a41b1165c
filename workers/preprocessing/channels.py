"""Which channels of a run are bad, and why."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workers.preprocessing.dropouts import find_dropouts
from workers.preprocessing.filters import band_pass
from workers.protocols.preprocessing import BadChannels
from workers.reading.recording import Recording

_SD_PER_MAD = 1.4826
_BAND_HZ = (1.0, 40.0)
_CORRELATION_FROM = 16  # channels; sparser caps have no near neighbours to agree with
_CORRELATED_CAP = 0.6  # unless most channels agree this well, disagreeing says nothing
_MOST_WINDOWS = 240
_FAINT = 2.5  # a channel near the reference is rightly small, so the bar is this much further


@dataclass(frozen=True)
class ChannelVerdict:
    name: str
    reasons: tuple[str, ...]  # what the tests found, whatever staff decided
    override: str | None
    amplitude_uv: float  # robust SD, 1-40 Hz
    mains_uv: float  # RMS
    dropouts: NDArray[np.intp]  # (n, 2): samples spoilt while it was briefly flat or railed

    @property
    def bad(self) -> bool:
        return self.override == "bad" if self.override else bool(self.reasons)

    def explain(self) -> list[str]:
        return [*self.reasons, *([f"Marked {self.override} by staff."] if self.override else [])]


def judge_channels(
    recording: Recording,
    stretches: Sequence[tuple[int, int]],
    mains_uv: NDArray[np.float64],
    limits: BadChannels,
    overrides: Mapping[str, str],
) -> tuple[ChannelVerdict, ...]:
    """Flat and railed are judged unfiltered, and such channels take no part in the other tests."""
    dead = find_dropouts(recording, limits)
    reasons = [[found.reason] if found.reason else [] for found in dead]
    windows = _band_passed_windows(recording, stretches)
    amplitude = _SD_PER_MAD * np.median(np.abs(windows), axis=(1, 2))
    live = np.flatnonzero([not found for found in reasons])
    if len(live) >= 3:
        typical = float(np.median(amplitude[live]))
        high, low = _outliers(amplitude[live], limits)
        for index in live[high | low]:
            word = "Noisy" if amplitude[index] > typical else "Faint"
            reasons[index].append(
                f"{word}: {amplitude[index]:.1f} µV, against {typical:.1f} µV on most channels."
            )
        for index in live[_outliers(mains_uv[live], limits)[0] & (mains_uv[live] > typical)]:
            reasons[index].append(
                f"Mains of {mains_uv[index]:.0f} µV, against {np.median(mains_uv[live]):.1f} µV "
                "on most channels."
            )
    if len(reasons) >= _CORRELATION_FROM and len(live) >= 3:
        agreement = _best_correlation(windows[live])
        if np.median(agreement) >= _CORRELATED_CAP:
            for index, best in zip(live, agreement, strict=True):
                if best < limits.min_correlation:
                    reasons[index].append(f"Unlike every other channel (r at most {best:.2f}).")
    return tuple(
        ChannelVerdict(
            name,
            tuple(reasons[index]),
            overrides.get(name),
            float(amplitude[index]),
            float(mains_uv[index]),
            dead[index].spans,
        )
        for index, name in enumerate(recording.channels)
    )


def _band_passed_windows(
    recording: Recording, stretches: Sequence[tuple[int, int]]
) -> NDArray[np.float32]:
    """(channels, windows, samples): up to four minutes, in seconds spread over the run."""
    length = int(recording.sfreq)
    channels = []
    for signal in recording.data:
        parts = [
            band_pass(signal[a:b].astype(np.float64), recording.sfreq, *_BAND_HZ)
            for a, b in stretches
        ]
        windows = np.concatenate([part[: len(part) // length * length] for part in parts])
        windows = windows.reshape(-1, length)
        channels.append(windows[:: -(-len(windows) // _MOST_WINDOWS)].astype(np.float32))
    return np.stack(channels)


def _outliers(
    values: NDArray[np.float64], limits: BadChannels
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """High and low outliers. Among like channels a z-score alone would flag small differences."""
    centre = np.median(values)
    spread = _SD_PER_MAD * np.median(np.abs(values - centre))
    high = (values - centre > limits.outlier_z * spread) & (values > limits.outlier_ratio * centre)
    return high, values * limits.outlier_ratio * _FAINT < centre


def _best_correlation(windows: NDArray[np.float32]) -> NDArray[np.float64]:
    """Each channel's highest correlation with another, averaged over the windows.

    Averaging comes first: within one second, unrelated channels reach 0.3 to 0.4 by chance.
    """
    centred = windows - windows.mean(axis=2, keepdims=True)
    centred /= np.maximum(np.linalg.norm(centred, axis=2, keepdims=True), 1e-12)
    joined = centred.reshape(len(windows), -1)
    correlations = np.abs(joined @ joined.T, dtype=np.float64) / windows.shape[1]
    np.fill_diagonal(correlations, 0)
    return correlations.max(axis=1)
