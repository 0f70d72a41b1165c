"""Putting a stream's timestamps on the recorder's clock.

About every 5 s the recorder notes a time on the stream's clock and the offset to its own. Offsets
drift slowly, jump when a computer restarts, and are now and then plain wrong.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_LARGEST_TIME_S = 1e13  # beyond Unix time in milliseconds, a number is no time at all
_JUMP_S = 0.05  # network noise moves an offset by a few milliseconds
_DRIFT = 2e-4  # twice what a poor crystal drifts
_REACH_S = 10.0  # how far a stretch's samples lie beyond its first and last offset
_FEW = 3
_MOST_STRETCHES = 50


@dataclass(frozen=True)
class Synchronised:
    stamps: NDArray[np.float64]  # NaN where a stamp was no time
    screened: int = 0
    resets: int = 0
    error_s: float = 0.0  # scatter of the offsets about their fit


@dataclass(frozen=True)
class _Stretch:
    """Offsets that agree with each other."""

    rows: list[int]
    times: NDArray[np.float64]
    values: NDArray[np.float64]

    def covers(self, stamps: NDArray[np.float64]) -> NDArray[np.bool_]:
        return (stamps > self.times.min() - _REACH_S) & (stamps < self.times.max() + _REACH_S)

    def offset_at(self, stamps: NDArray[np.float64]) -> NDArray[np.float64]:
        """A line through medians, which a few bad offsets cannot tilt."""
        half, centre = len(self.times) // 2, np.median(self.times)
        spans = self.times[half : 2 * half] - self.times[:half]
        rises = self.values[half : 2 * half] - self.values[:half]
        usable = spans > 1
        slope = np.median(rises[usable] / spans[usable]) if usable.sum() >= 2 else 0.0
        level = np.median(self.values - slope * (self.times - centre))
        return level + slope * (stamps - centre)


def synchronise(
    stamps: NDArray[np.float64], offsets: Sequence[tuple[float, float]]
) -> Synchronised:
    stamps = np.where(np.abs(stamps) < _LARGEST_TIME_S, stamps, np.nan)
    pairs = np.array(offsets, dtype=float).reshape(-1, 2)
    pairs = pairs[(np.abs(pairs) < _LARGEST_TIME_S).all(axis=1)]
    if not len(stamps) or not len(pairs):
        return Synchronised(stamps, screened=len(offsets) - len(pairs))
    stretches = _credible(_group(pairs), stamps)
    corrected, start = stamps.copy(), 0
    for index, stretch in enumerate(stretches):
        later = stretches[index + 1 :]
        stop = start + _reset_position(stamps[start:], stretch, later) if later else len(stamps)
        corrected[start:stop] += stretch.offset_at(stamps[start:stop])
        start = stop
    misfit = np.abs(np.concatenate([s.values - s.offset_at(s.times) for s in stretches]))
    error_s = float(np.median(misfit))
    sound = int((misfit <= max(0.01, 10 * error_s)).sum())
    return Synchronised(corrected, len(offsets) - sound, len(stretches) - 1, error_s)


def _group(pairs: NDArray[np.float64]) -> list[_Stretch]:
    groups: list[list[int]] = []
    times, values = pairs.T.tolist()
    for row in range(len(pairs)):
        for group in groups[-_MOST_STRETCHES:]:
            apart_s = min(abs(times[row] - times[group[-1]]), 600)
            if abs(values[row] - values[group[-1]]) <= _JUMP_S + _DRIFT * apart_s:
                group.append(row)
                break
        else:
            groups.append([row])
    return [_Stretch(rows, pairs[rows, 0], pairs[rows, 1]) for rows in groups]


def _credible(stretches: list[_Stretch], stamps: NDArray[np.float64]) -> list[_Stretch]:
    """A few odd offsets are a reset only if there are samples that nothing else accounts for."""
    kept: list[_Stretch] = []
    covered = np.zeros(len(stamps), dtype=bool)
    by_weight = sorted(stretches, key=lambda s: (-len(s.rows), abs(s.values[0])))
    for stretch in by_weight[:_MOST_STRETCHES]:
        interrupts = any(other.rows[0] < stretch.rows[0] < other.rows[-1] for other in kept)
        covers = stretch.covers(stamps)
        needed = len(stretch.rows) > _FEW or (covers & ~covered).any()
        if not kept or (needed and not interrupts):
            kept.append(stretch)
            covered |= covers
    return sorted(kept, key=lambda stretch: stretch.rows[0])


def _reset_position(stamps: NDArray[np.float64], before: _Stretch, later: list[_Stretch]) -> int:
    """How many of the stamps come before the reset."""
    fits_later = np.any([stretch.covers(stamps) for stretch in later], axis=0)
    votes = np.concatenate([[0], np.cumsum(before.covers(stamps).astype(int) - fits_later)])
    places = np.flatnonzero(votes == votes.max())
    jump = before.values[-1] - later[0].values[0]  # what the reset did to the stream's clock
    steps = np.nan_to_num(np.diff(stamps, prepend=np.nan, append=np.nan))[places]
    if jump < 0 and steps.min() < jump / 100:
        return int(places[steps.argmin()])
    if jump > 0 and steps.max() > jump / 2 > np.median(steps):
        return int(places[steps.argmax()])
    halfway = (before.times[-1] + later[0].times[0]) / 2
    return int(places[0] + (stamps[places[0] : places[-1]] < halfway).sum())
