"""From a run's marks to its trials, each kept or dropped for a named reason."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import Any

import numpy as np

from workers.preprocessing.cues import Mark
from workers.preprocessing.gaps import BridgedRun
from workers.protocols.protocol import Protocol

DROP_REASONS = {
    "staff": "excluded by staff",
    "invalid": "marked invalid in the recording",
    "edge": "too near the start or end of the recording",
    "gap": "signal was lost",
    "short": "cut short by the next marker",
    "dropout": "a channel went flat or railed",
    "amplitude": "amplitude over the protocol's limit",
}

_JITTER_S = 0.1  # a marker this much early does not shorten the trial before it
_ROUNDING_S = 0.025  # room for rounding to the samples of another rate
_MOST_FILLED = 0.1  # share of a trial's samples that may be bridged


@dataclass(frozen=True)
class FoundTrial:
    number: int
    task: str
    cue: int  # its marker's sample as stored
    onset: int  # time zero, in the bridged run
    before_s: float  # how much before time zero belongs to it
    duration_s: float
    lead_s: float  # since the previous task ended
    dropped: str | None = None  # a key of DROP_REASONS

    def span(self, sfreq: float) -> tuple[int, int]:
        before = self.before_s + _ROUNDING_S if self.before_s else 0
        after = self.duration_s + _ROUNDING_S
        return self.onset - math.ceil(before * sfreq), self.onset + math.ceil(after * sfreq)


def find_trials(
    run: BridgedRun,
    marks: Sequence[Mark],
    protocol: Protocol,
    run_number: int,
    excluded_cues: Collection[int] = (),
) -> tuple[FoundTrial, ...]:
    """Trials of the analysed classes in time order. Unless rest is cued, each start gives one."""
    timing, sfreq = protocol.analysis.trials, run.recording.sfreq
    roles = {task.id: task.role for task in protocol.classes}
    rest = next((task for task, role in roles.items() if role == "rest"), None)
    openings = [mark for mark in marks if mark.kind == "cue"]
    if rest and all(mark.task != rest for mark in openings):
        openings += [replace(mark, task=rest) for mark in marks if mark.kind == "start"]
    openings.sort(key=lambda mark: mark.sample)

    planned = [
        timing.rest_duration_s if mark.kind == "start" else timing.duration_in(run_number)
        for mark in openings
    ]
    durations = _real_durations(openings, planned, marks, sfreq)
    voided = _voided(marks)
    # Two classes cued at one moment cannot both be right.
    crowded = Counter(mark.sample for mark in openings if mark.kind == "cue")
    trials: list[FoundTrial] = []
    task_end = -math.inf
    for mark, full_s, duration_s in zip(openings, planned, durations, strict=True):
        lead_s = max(0.0, mark.sample / sfreq - task_end)
        if mark.task != rest:
            task_end = mark.sample / sfreq + duration_s
        if roles.get(mark.task, "ignored") == "ignored":
            continue
        before_s = 0.0 if mark.task == rest else timing.before_s
        trial = FoundTrial(
            len(trials) + 1, mark.task, mark.cue, mark.sample, before_s, duration_s, lead_s
        )
        clashes = mark.kind == "cue" and crowded[mark.sample] > 1
        reason = _lost_signal(run, trial, mark)
        if mark.cue in excluded_cues:
            reason = "staff"
        elif (mark.kind, mark.sample) in voided:
            reason = "invalid"
        elif not reason and (duration_s < full_s / 2 or clashes):
            reason = "short"
        trials.append(replace(trial, dropped=reason))
    return tuple(trials)


def count_trials(trials: Iterable[FoundTrial], tasks: Iterable[str]) -> dict[str, dict[str, Any]]:
    """For each class: how many were found, kept, and dropped for each reason."""
    fates: dict[str, Counter[str | None]] = {task: Counter() for task in tasks}
    for trial in trials:
        fates[trial.task][trial.dropped] += 1
    return {
        task: {
            "found": fate.total(),
            "kept": fate[None],
            "dropped": {reason: fate[reason] for reason in DROP_REASONS if fate[reason]},
        }
        for task, fate in fates.items()
    }


def describe_drops(trials: Iterable[FoundTrial]) -> str:
    """As in `signal was lost: 3; excluded by staff: 1`."""
    reasons = Counter(trial.dropped for trial in trials if trial.dropped)
    return "; ".join(f"{DROP_REASONS[reason]}: {n}" for reason, n in reasons.most_common())


def _real_durations(
    openings: Sequence[Mark], planned: Sequence[float], marks: Sequence[Mark], sfreq: float
) -> list[float]:
    """A task lasts as planned, unless the next cue, start or end comes sooner."""
    bounds = sorted(mark.sample for mark in marks if mark.kind != "invalid")
    durations: list[float] = []
    for mark, full_s in zip(openings, planned, strict=True):
        following = bisect_right(bounds, mark.sample + (_JITTER_S * sfreq))
        if following < len(bounds):
            room_s = (bounds[following] - mark.sample) / sfreq
        else:  # nothing marks the last trial's end, so it is taken to be like the others
            alike = [s for s, m in zip(durations, openings, strict=False) if m.task == mark.task]
            room_s = median(alike) if alike else full_s
        durations.append(full_s if room_s > full_s - _JITTER_S else room_s)
    return durations


def _voided(marks: Sequence[Mark]) -> set[tuple[str, int]]:
    """Kinds and samples. A trial runs from its start marker, or else its cue, to the next's."""
    trials: list[list[Mark]] = [[]]
    for mark in marks:
        cued = any(earlier.kind == "cue" for earlier in trials[-1])
        started = any(earlier.kind == "start" for earlier in trials[-1])
        if mark.kind == "start" or (mark.kind == "cue" and (cued or not started)):
            trials.append([])
        trials[-1].append(mark)
    invalid = (trial for trial in trials if any(mark.kind == "invalid" for mark in trial))
    return {(mark.kind, mark.sample) for trial in invalid for mark in trial}


def _lost_signal(run: BridgedRun, trial: FoundTrial, mark: Mark) -> str | None:
    first, last = trial.span(run.recording.sfreq)
    if first < 0 or last > run.recording.data.shape[1]:
        return "edge"
    filled = np.searchsorted(run.filled, last) - np.searchsorted(run.filled, first)
    # A gap between the marker and time zero would put time zero on the wrong sample.
    earliest, latest = min(first, mark.marker_sample), max(last, mark.marker_sample + 1)
    unbroken = any(start <= earliest and latest <= stop for start, stop in run.stretches)
    return None if unbroken and filled <= _MOST_FILLED * (last - first) else "gap"
