"""A recording as the rest of the pipeline sees it, whatever format it came in."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workers.issues import Issue


@dataclass(frozen=True)
class Event:
    """A marker, placed among the EEG samples as they are stored."""

    marker: str  # normal form: whole numbers as "769"
    sample: int  # before the set-up's marker_offset_s
    raw: str = ""
    stream: str = ""


@dataclass(frozen=True)
class Gap:
    """Signal that was lost just before `sample`."""

    sample: int
    lost_s: float  # 0 for a break that cannot be bridged: a pause, or samples that are no numbers
    uncertainty_s: float = 0.0  # how far from `sample` the loss may really lie


@dataclass(frozen=True)
class Recording:
    """One run's EEG channels, unfiltered."""

    data: NDArray[np.floating]  # (channels, samples), microvolts
    sfreq: float
    channels: tuple[str, ...]
    events: tuple[Event, ...]
    gaps: tuple[Gap, ...] = ()
    issues: tuple[Issue, ...] = ()  # one of severity "error" bars the run from analysis
    timing_uncertainty_s: float = 0.0
    simulated: bool = False  # the file's header says that a simulator wrote it
    unused_events: tuple[Event, ...] = ()  # not in the set-up's marker stream, or sent twice
