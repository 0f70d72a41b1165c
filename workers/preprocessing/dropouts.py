"""When a channel carried no signal: flat, or stuck at the amplifier's limit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workers.protocols.preprocessing import BadChannels
from workers.reading.recording import Recording

_WINDOW_S = 0.5
_RAIL_UV = 1000.0  # a channel stuck further than this from zero is railed, not merely flat
_CLIPPED_SHARE = 0.2  # of a window's samples
_STEP_UV = 1000.0  # a jump this large into or out of a dropout rings in the high-pass filter
_RINGING_S = 2.0


@dataclass(frozen=True)
class Dropouts:
    reason: str  # why the whole channel is bad, or empty
    spans: NDArray[np.intp]  # otherwise (n, 2): the samples [first, last) that are spoilt


def find_dropouts(recording: Recording, limits: BadChannels) -> list[Dropouts]:
    """One for each channel, judged on the unfiltered signal.

    Time in which every channel was dead costs trials, but is no fault of any one channel.
    """
    length = round(_WINDOW_S * recording.sfreq)
    windowed = [row[: len(row) // length * length].reshape(-1, length) for row in recording.data]
    railed = np.array([_railed(windows) for windows in windowed])
    dead = railed | np.array([np.ptp(windows, axis=1) < limits.flat_uv for windows in windowed])
    judged = ~dead.all(axis=0)
    if judged.mean() < 0.5:
        judged[:] = True
    found = []
    for windows, is_dead, is_railed in zip(windowed, dead, railed, strict=True):
        share = is_dead[judged].mean()
        if share > limits.max_dead_share:
            state = "Railed" if 2 * is_railed[judged].mean() > share else "Flat"
            reason = f"{state} for {100 * share:.0f} % of the run."
            found.append(Dropouts(reason, np.empty((0, 2), np.intp)))
        else:
            found.append(Dropouts("", _spoilt(windows, is_dead, recording.sfreq)))
    return found


def _railed(windows: NDArray[np.floating]) -> NDArray[np.bool_]:
    """A clipping amplifier returns its extreme value again and again."""
    extreme = (windows == windows.max()) | (windows == windows.min())
    railed: NDArray[np.bool_] = (extreme & (np.abs(windows) > _RAIL_UV)).mean(1) > _CLIPPED_SHARE
    return railed


def _spoilt(
    windows: NDArray[np.floating], dead: NDArray[np.bool_], sfreq: float
) -> NDArray[np.intp]:
    edges = np.flatnonzero(np.diff(np.r_[False, dead, False])).reshape(-1, 2)
    spans = edges * windows.shape[1]
    for span, (first, last) in zip(spans, edges, strict=True):
        if np.ptp(windows[max(0, first - 2) : last + 2]) > _STEP_UV:
            span += round(_RINGING_S * sfreq) * np.array([-1, 1])
    return spans
