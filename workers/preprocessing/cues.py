"""What each marker of a run means under a protocol and a set-up."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal

from workers.issues import Issue
from workers.preprocessing.gaps import BridgedRun
from workers.protocols.protocol import Protocol
from workers.reading.markers import marker_aliases, normalise_marker
from workers.reading.setup import Setup

Kind = Literal["cue", "start", "end", "invalid"]
_REPEAT_S = 0.5  # the same meaning again this soon is one event, sent twice


@dataclass(frozen=True)
class Mark:
    kind: Kind
    task: str  # for a cue; empty when the set-up names a class that the protocol lacks
    sample: int  # in the bridged run; for a cue, time zero
    marker_sample: int  # in the bridged run, before the set-up's offset
    cue: int  # the marker's sample as stored, by which staff name a trial


@dataclass(frozen=True)
class Marks:
    marks: tuple[Mark, ...]
    unmapped: dict[str, int]  # markers without a meaning, commonest first, with counts
    issues: tuple[Issue, ...]


def read_marks(run: BridgedRun, setup: Setup, protocol: Protocol) -> Marks:
    """Markers are matched whatever their letter case. The set-up's meanings come first."""
    recording = run.recording
    aliases = {
        marker: [alias.casefold() for alias in marker_aliases(marker)]
        for marker in {event.marker for event in recording.events}
    }
    meanings, issues = _meanings(setup, protocol, {a for found in aliases.values() for a in found})
    offset = round(setup.marker_offset_s * recording.sfreq)
    marks: list[Mark] = []
    unmapped: Counter[str] = Counter()
    last_seen: dict[tuple[Kind, str], int] = {}
    repeats = 0
    for event, cue in zip(recording.events, run.cues, strict=True):
        meaning = next((meanings[a] for a in aliases[event.marker] if a in meanings), None)
        if meaning is None:
            unmapped[event.marker] += 1
            continue
        previous, last_seen[meaning] = last_seen.get(meaning), event.sample
        kind, task = meaning
        if previous is not None and event.sample - previous < _REPEAT_S * recording.sfreq:
            repeats += kind == "cue"
            continue
        sample = event.sample + (offset if kind == "cue" else 0)
        marks.append(Mark(kind, task, sample, event.sample, cue))
    if repeats:
        message = f"{repeats} cues repeat the one just before them, and were taken as the same cue."
        issues.append(Issue("repeated-cues", message, "note"))
    return Marks(tuple(marks), dict(unmapped.most_common()), tuple(issues))


def _meanings(
    setup: Setup, protocol: Protocol, present: set[str]
) -> tuple[dict[str, tuple[Kind, str]], list[Issue]]:
    ids = {task.id.casefold(): task.id for task in protocol.classes}
    from_site = {m.casefold(): task for m, task in setup.markers.items() if m.casefold() in present}
    # Where a site has its own marker for a class, the protocol's may mean something else there.
    replaced = {task.casefold() for task in from_site.values()}
    timing = protocol.analysis.trials
    groups: list[tuple[Kind, str, tuple[str, ...]]] = [
        ("start", "", timing.start_markers),
        ("end", "", timing.end_markers),
        ("invalid", "", timing.invalid_markers),
    ]
    groups += [
        ("cue", task.id, (task.id, *task.markers))
        for task in protocol.classes
        if task.id.casefold() not in replaced
    ]
    meanings = {
        normalise_marker(marker).casefold(): (kind, task)
        for kind, task, markers in groups
        for marker in markers
    }
    for marker, task in from_site.items():
        meanings[marker] = ("cue", ids.get(task.casefold(), ""))
    issues = [
        Issue(
            "unknown-class",
            f"The set-up maps a marker to {task}, but the protocol's classes are "
            f"{', '.join(ids.values())}. Those trials are not analysed.",
        )
        for task in sorted(set(from_site.values()))
        if task.casefold() not in ids
    ]
    return meanings, issues
