"""A preprocessed session: what every analysis step starts from."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from workers.protocols.design import TaskClass
from workers.protocols.preprocessing import TrialTiming
from workers.reading.recording import Recording


@dataclass(frozen=True)
class Trial:
    run: int  # the run's number in the session, from 1
    number: int  # among the run's trials in time order, dropped ones included, from 1
    task: str  # a class id
    onset: int  # time zero, as a sample of the clean run
    source_onset: int  # time zero, as a sample of the recording
    duration_s: float  # how long the task, or the rest, lasts from time zero
    lead_s: float = math.inf  # time since the previous task ended: the most a baseline can take


@dataclass(frozen=True)
class CleanRun:
    number: int
    data: NDArray[np.float64]  # (channels, samples), microvolts
    stretches: tuple[tuple[int, int], ...]  # [start, stop) without a gap; filter each on its own
    trials: tuple[Trial, ...]  # the kept ones
    source: Recording  # unfiltered; the good channels only, with short gaps bridged
    source_trials: tuple[Trial, ...]  # valid by markers, gaps and staff, whatever the amplitude


@dataclass(frozen=True)
class CleanSession:
    sfreq: float
    channels: tuple[str, ...]
    basis: NDArray[np.float64]  # (channels, rank), orthonormal: the subspace the data spans
    runs: tuple[CleanRun, ...]
    interpolated: tuple[str, ...] = ()
    classes: tuple[TaskClass, ...] = ()  # those of the protocol that are analysed
    timing: TrialTiming = field(default_factory=TrialTiming)  # as planned
