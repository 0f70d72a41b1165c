"""Lost signal: short gaps are bridged, and long ones cut a run into stretches."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from workers.reading.recording import Recording

_SHORTEST_STRETCH_S = 1.0


@dataclass(frozen=True)
class BridgedRun:
    recording: Recording  # its gaps are the long ones
    cues: tuple[int, ...]  # each event's sample as stored, before any bridge moved it
    filled: NDArray[np.intp]  # the samples that were made up, in order
    stretches: tuple[tuple[int, int], ...]  # [start, stop), clear of wherever a gap may lie


def bridge_gaps(recording: Recording, max_gap_s: float) -> BridgedRun:
    """Fill gaps up to `max_gap_s` with straight lines, so that samples are evenly spaced again."""
    cues = tuple(event.sample for event in recording.events)
    length = recording.data.shape[1]
    missing = np.zeros(length, dtype=np.intp)
    for gap in recording.gaps:
        if 0 < gap.lost_s <= max_gap_s and 0 < gap.sample < length:
            missing[gap.sample] += round(gap.lost_s * recording.sfreq)
    # A loss of zero is a pause of unknown length.
    long_gaps = tuple(gap for gap in recording.gaps if not 0 < gap.lost_s <= max_gap_s)
    recording = replace(recording, gaps=long_gaps)
    if not missing.any():
        return BridgedRun(recording, cues, np.empty(0, np.intp), _stretches(recording))

    shift = np.cumsum(missing)
    places = np.arange(length) + shift
    grid = np.arange(places[-1] + 1)
    data = np.empty((len(recording.data), len(grid)), recording.data.dtype)
    for row, signal in zip(data, recording.data, strict=True):
        row[:] = np.interp(grid, places, signal)

    def moved(sample: int) -> int:
        return sample + int(shift[min(max(sample, 0), length - 1)])

    recording = replace(
        recording,
        data=data,
        events=tuple(replace(event, sample=moved(event.sample)) for event in recording.events),
        gaps=tuple(replace(gap, sample=moved(gap.sample)) for gap in long_gaps),
    )
    filled = np.setdiff1d(grid, places, assume_unique=True)
    return BridgedRun(recording, cues, filled, _stretches(recording))


def _stretches(recording: Recording) -> tuple[tuple[int, int], ...]:
    length = recording.data.shape[1]
    reaches = [(gap.sample, round(gap.uncertainty_s * recording.sfreq)) for gap in recording.gaps]
    stretches = []
    start = 0
    for first, last in [*sorted((at - by, at + by) for at, by in reaches), (length, length)]:
        if min(first, length) - start >= _SHORTEST_STRETCH_S * recording.sfreq:
            stretches.append((start, min(first, length)))
        start = max(start, last)
    return tuple(stretches)
