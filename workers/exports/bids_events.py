"""A run's events for sharing: what its markers mean, and none of the text they were sent as."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from workers.preprocessing.cues import read_marks
from workers.preprocessing.gaps import bridge_gaps
from workers.preprocessing.screening import ScreenedRun
from workers.preprocessing.trials import DROP_REASONS
from workers.protocols.protocol import Protocol
from workers.reading.recording import Recording
from workers.reading.setup import Setup

_GAP, _OTHER = (
    "BAD_ACQ_SKIP",
    "other-marker",
)  # MNE neither filters nor cuts epochs across the first
# No class can have a hyphen in its id.
_BESIDES_CLASSES = {
    "trial-start": "The start of a trial.",
    "trial-end": "The end of a trial.",
    "trial-invalid": "The stimulus program marked this trial invalid.",
    _OTHER: "A marker that has no meaning in the protocol.",
    _GAP: "Signal was lost just before this sample. The samples on either side are joined.",
}
_FIRST_OTHER_VALUE = 101
_CODE = re.compile(r"\d{1,5}", re.ASCII)  # anything longer could be a name, a date or a time


@dataclass(frozen=True)
class SharedEvent:
    sample: int  # among the samples as they were recorded
    trial_type: str
    duration_s: float = 0.0
    dropped: str | None = None
    code: int | None = None
    lost_s: float | None = None


def shared_events(
    recording: Recording, screened: ScreenedRun, setup: Setup, protocol: Protocol
) -> list[SharedEvent]:
    bridged = bridge_gaps(recording, protocol.analysis.trials.max_gap_s)
    marks = read_marks(bridged, setup, protocol)

    def as_recorded(sample: int) -> int:
        return sample - int(np.searchsorted(bridged.filled, sample))

    events = [
        SharedEvent(as_recorded(trial.onset), trial.task, trial.duration_s, trial.dropped)
        for trial in screened.trials
    ]
    analysed = {task.id for task in protocol.classes if task.role != "ignored"}
    for mark in marks.marks:
        if mark.kind != "cue":
            events.append(SharedEvent(mark.cue, f"trial-{mark.kind}"))
        elif mark.task not in analysed:
            events.append(SharedEvent(as_recorded(mark.sample), mark.task or _OTHER))
    events += [
        SharedEvent(e.sample, _OTHER, code=int(e.marker) if _CODE.fullmatch(e.marker) else None)
        for e in recording.events
        if e.marker in marks.unmapped
    ]
    events += [
        SharedEvent(gap.sample, _GAP, lost_s=round(gap.lost_s, 4) or None) for gap in recording.gaps
    ]
    inside = [event for event in events if 0 <= event.sample < recording.data.shape[1]]
    return sorted(inside, key=lambda event: (event.sample, event.duration_s))


def event_values(protocol: Protocol) -> dict[str, int]:
    """The same in every run of a dataset."""
    classes = {task.id: value for value, task in enumerate(protocol.classes, 1)}
    return classes | {name: i for i, name in enumerate(_BESIDES_CLASSES, _FIRST_OTHER_VALUE)}


def describe_event_columns(protocol: Protocol) -> dict[str, Any]:
    classes = {task.id: task.label or task.id for task in protocol.classes}
    return {
        "trial_type": {
            "Description": "A class at its trial's time zero, or another kind of event.",
            "Levels": classes | _BESIDES_CLASSES,
        },
        "dropped": {
            "Description": "Why Rolandic left the trial out before cleaning the signal.",
            "Levels": DROP_REASONS,
        },
        "code": {"Description": f"The number that an {_OTHER} was sent as. Text is withheld."},
        "lost_s": {"Description": "How much signal was lost, where that is known.", "Units": "s"},
    }
