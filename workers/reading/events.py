"""Markers from every stream and trigger channel, placed among the EEG samples by their stamps."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from workers.issues import Issue
from workers.reading.markers import normalise_marker
from workers.reading.recording import Event
from workers.reading.roles import arrival_rate, is_marker_stream, named_streams, stream_key
from workers.reading.signals import usable
from workers.reading.streams import Source, Stream
from workers.reading.timeline import Timeline
from workers.reading.wording import counted, duration_text, listed

_SAME_EVENT_S = 0.25  # a cue sent both to a trigger port and to LSL arrives twice within this
_UNIX_TIME_S = 1e9


@dataclass(frozen=True)
class Markers:
    """One stream's or one trigger channel's markers."""

    key: str
    rows: NDArray[np.intp]  # the samples of `stream` that hold one
    normal: list[str]
    raw: list[str]
    stream: Stream


@dataclass(frozen=True)
class Placed:
    events: tuple[Event, ...]
    unused: tuple[Event, ...]
    issues: tuple[Issue, ...]


def stream_markers(streams: Sequence[Stream], eeg: Stream | None) -> list[Markers]:
    found = []
    for stream in streams:
        if stream is eeg or not len(stream.stamps) or not is_marker_stream(stream):
            continue
        # Numbers sent without a pause are a trigger line: a marker is a change of value.
        continuous = not stream.is_text and arrival_rate(stream) > 0.5 * stream.sfreq > 10
        rows = _changes(stream.values) if continuous else np.arange(len(stream.values))
        found.append(_markers(stream_key(stream, streams), stream, rows, stream.values))
    return found


def trigger_markers(eeg: Stream, columns: Sequence[int]) -> list[Markers]:
    lines = {eeg.channels[i].label or f"Ch{i + 1}": eeg.values[:, [i]] for i in columns}
    return [_markers(key, eeg, _changes(values), values) for key, values in lines.items()]


def place_markers(
    source: Source, eeg: Stream, triggers: Sequence[int], timeline: Timeline, key: str | None
) -> Placed:
    """Markers keep their own stamps: they are never dejittered, and never moved to an edge."""
    found = stream_markers(source.streams, eeg) + trigger_markers(eeg, triggers)
    found = [markers for markers in found if len(markers.rows)]
    wanted = [m for m in found if key is None or _answers_to(m, key, source.streams)]
    events: list[Event] = []
    unused: list[Event] = []
    issues: list[Issue] = []
    outside, in_gaps, repeats, cause = source.markers_outside, 0, 0, ""
    for markers in found:
        times = timeline.times if markers.stream is eeg else markers.stream.stamps
        samples, inside, lost = _nearest_samples(times[markers.rows], timeline)
        if markers.stream is eeg:
            samples = markers.rows
        placed = [
            Event(markers.normal[i], int(samples[i]), markers.raw[i], markers.key)
            for i in np.flatnonzero(inside)
        ]
        if not any(markers is other for other in wanted):
            unused += placed
            continue
        fresh, again = _split_repeats(placed, events, round(_SAME_EVENT_S * timeline.rate))
        events += fresh
        unused += again
        outside += int((~inside).sum())
        in_gaps += int(lost.sum())
        repeats += len(again)
        if markers.stream is not eeg:
            issues += markers.stream.issues
        if not inside.any():
            cause = cause or _why_outside(markers, timeline, eeg)
    if not found and any(issue.code == "truncated" for issue in source.issues):
        cause = "It is cut off before the first: look for a complete copy."
    issues += _absence_issues(found, wanted, key, len(events), outside, cause)
    if in_gaps:
        message = (
            f"{counted(in_gaps, 'marker')} came while the EEG was lost. Each stands at the first "
            "sample after its gap."
        )
        issues.append(Issue("markers-in-gap", message))
    if repeats:
        message = (
            f"{counted(repeats, 'marker')} arrived by two routes and counted once. To choose the "
            f"route, set marker_stream to one of {listed(m.key for m in found)}."
        )
        issues.append(Issue("duplicate-markers", message))
    return Placed(_in_order(events), _in_order(unused), tuple(issues))


def _markers(key: str, stream: Stream, rows: NDArray[np.intp], values: NDArray) -> Markers:
    normalise = cache(normalise_marker)
    fields = [tuple(str(value) for value in row) for row in values[rows]]
    normal = [normalise(tuple(normalise(field) for field in row)) for row in fields]
    kept = [i for i, marker in enumerate(normal) if marker and marker != "nan"]
    raw = [",".join(fields[i]) for i in kept]
    return Markers(key, rows[kept], [normal[i] for i in kept], raw, stream)


def _changes(values: NDArray) -> NDArray[np.intp]:
    values = np.where(usable(values), values, 0)
    return 1 + np.flatnonzero(((values[1:] != values[:-1]) & (values[1:] != 0)).any(axis=1))


def _answers_to(markers: Markers, key: str, streams: Sequence[Stream]) -> bool:
    if key == markers.key:
        return True
    named = named_streams(key, [stream for stream in streams if is_marker_stream(stream)])
    return any(markers.stream is stream for stream in named)


def _nearest_samples(
    stamps: NDArray[np.float64], timeline: Timeline
) -> tuple[NDArray[np.intp], NDArray[np.bool_], NDArray[np.bool_]]:
    """Each stamp's sample, whether it is within the EEG, and whether it fell into a gap."""
    times, period = timeline.times, 1 / timeline.rate
    inside = (stamps >= times[0] - period / 2) & (stamps <= times[-1] + period / 2)
    after = np.minimum(np.searchsorted(times, stamps), len(times) - 1)
    before = np.maximum(after - 1, 0)
    since, until = stamps - times[before], times[after] - stamps
    lost = inside & (np.minimum(since, until) > max(period * 1.01, timeline.jitter_s))
    return np.where((since < until) & ~lost, before, after), inside, lost


def _split_repeats(
    new: list[Event], known: list[Event], reach: int
) -> tuple[list[Event], list[Event]]:
    """The events that no earlier stream holds, and those that one does."""
    samples: dict[str, list[int]] = {}
    for event in _in_order(known):
        samples.setdefault(event.marker, []).append(event.sample)
    arrays = {marker: np.array(found) for marker, found in samples.items()}
    fresh: list[Event] = []
    again: list[Event] = []
    for event in new:
        span = (event.sample - reach, event.sample + reach + 1)
        seen = event.marker in arrays and np.ptp(arrays[event.marker].searchsorted(span))
        (again if seen else fresh).append(event)
    return fresh, again


def _absence_issues(
    found: list[Markers],
    wanted: list[Markers],
    key: str | None,
    kept: int,
    outside: int,
    cause: str,
) -> list[Issue]:
    if found and not wanted:
        message = (
            f'The set-up names the marker stream "{key}", but the file has markers only in '
            f"{listed(m.key for m in found)}. Correct marker_stream."
        )
        return [Issue("stream-not-found", message, "error")]
    if not kept and not outside:
        cause = cause or "Start the stimulus program before the recorder, and tick its stream."
        message = f"The file has no markers, so no trials can be found. {cause}"
        return [Issue("no-markers", message, "error")]
    if not kept:
        cause = cause or "The EEG is probably cut short, or the markers belong to another run."
        message = f"All {counted(outside, 'marker')} lie outside the EEG. {cause}"
        return [Issue("markers-outside", message, "error")]
    if outside:
        message = f"Left out {counted(outside, 'marker')} from before or after the EEG. {cause}"
        return [Issue("markers-outside", message.strip())]
    return []


def _why_outside(markers: Markers, timeline: Timeline, eeg: Stream) -> str:
    stamps = markers.stream.stamps[markers.rows]
    if not np.isfinite(stamps).any():
        return f"The timestamps of {markers.key} are not numbers."
    middle, start, end = float(np.nanmedian(stamps)), timeline.times[0], timeline.times[-1]
    distance = duration_text(max(start - middle, middle - end, 0))
    where = (
        f"Those of {markers.key} lie about {distance} {'before' if middle < start else 'after'} it"
    )
    if start > _UNIX_TIME_S > middle:
        return (
            f"{where}: the EEG is stamped with the date and not with LSL's clock, as by OpenBCI "
            "GUI 4.1.3 to 4.x. Update that program and record again."
        )
    if middle > _UNIX_TIME_S > start:
        return f"{where}: they are stamped with the date. Let LSL stamp them, and record again."
    if (
        "openvibe" in f"{markers.stream.name} {eeg.name}".lower()
        or max(start - middle, middle - end) > 3600
    ):
        return (
            f"{where}: the two streams use different clocks, as when OpenViBE or the OpenBCI GUI "
            "stamps with its own. Let LSL stamp both, and record again."
        )
    return f"{where}: the EEG was not streaming during the task, or the two use different clocks."


def _in_order(events: list[Event]) -> tuple[Event, ...]:
    return tuple(sorted(events, key=lambda event: event.sample))
