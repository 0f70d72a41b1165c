"""From a file to a Recording."""

from pathlib import Path

from workers.issues import Issue, Refusal
from workers.reading.channels import choose_channels
from workers.reading.events import place_markers
from workers.reading.limits import DEFAULT_LIMITS, Limits
from workers.reading.recording import Recording
from workers.reading.roles import arrival_rate, choose_eeg, is_marker_stream
from workers.reading.samples import finite_microvolts, microvolt_scales
from workers.reading.setup import Setup
from workers.reading.signals import describe_traces
from workers.reading.sources import open_source
from workers.reading.streams import Source, Stream
from workers.reading.timeline import build_timeline
from workers.reading.timing import judge_timing
from workers.reading.wording import counted, listed

_SHORTEST_S = 2.0
_DAMAGE = ("truncated", "damaged-chunks", "damaged-header")
_SEVERITIES = ("error", "warning", "note")


def read_recording(
    path: str | Path, setup: Setup | None = None, limits: Limits = DEFAULT_LIMITS
) -> Recording:
    """Read one run, in any supported format, and report each repair in its `issues`.

    Raises Refusal if there is no EEG to show. A fault that only bars analysis, such as missing
    channel names, is an issue of severity "error".
    """
    return assemble_recording(open_source(Path(path), limits), setup or Setup())


def assemble_recording(source: Source, setup: Setup) -> Recording:
    eeg = _eeg_stream(source, setup)
    nominal = eeg.sfreq or arrival_rate(eeg)
    timeline = build_timeline(eeg.stamps, nominal)
    sfreq, gaps, timing_issues = judge_timing(eeg, timeline)
    traces = describe_traces(eeg.values, nominal)
    montage = choose_channels(eeg, traces, setup.channels)
    if not montage.names:
        raise Refusal(
            "no-eeg",
            f"No channel of stream {eeg.title} is EEG: all are counters, triggers or other "
            "sensors. Record the EEG stream too, or correct channels in the set-up.",
        )
    scales, unit_issues = microvolt_scales(eeg, traces, list(montage.names), setup.unit)
    data, holes, value_issues = finite_microvolts(eeg, montage.names, scales, sfreq)
    placed = place_markers(source, eeg, montage.triggers, timeline, setup.marker_stream)
    issues = [*source.issues, *eeg.issues, *timing_issues, *placed.issues, *montage.issues]
    issues += unit_issues + value_issues
    if len(eeg.values) < _SHORTEST_S * sfreq:
        message = (
            f"The EEG is only {counted(len(eeg.values), 'sample')} long, too short for one trial. "
            "Record the run again."
        )
        issues.insert(0, Issue("too-short", message, "error"))
    issues += _stream_notes(source, eeg)
    clock_error_s = max(stream.clock_error_s for stream in source.streams)
    return Recording(
        data=data,
        sfreq=sfreq,
        channels=tuple(montage.names.values()),
        events=placed.events,
        gaps=tuple(sorted(gaps + holes, key=lambda gap: gap.sample)),
        issues=tuple(sorted(issues, key=lambda issue: _SEVERITIES.index(issue.severity))),
        timing_uncertainty_s=round(timeline.jitter_s + clock_error_s, 6),
        simulated=eeg.simulated,
        unused_events=placed.unused,
    )


def _eeg_stream(source: Source, setup: Setup) -> Stream:
    try:
        return choose_eeg(source, setup.eeg_stream)
    except Refusal as refusal:
        # Damage to the file is the likelier cause of a missing stream, so it is told first.
        damage = [issue.message for issue in source.issues if issue.code in _DAMAGE]
        raise Refusal(refusal.code, " ".join([*damage, refusal.message])) from None


def _stream_notes(source: Source, eeg: Stream) -> list[Issue]:
    """The choices among streams that were made without asking."""
    others = [stream for stream in source.streams if stream is not eeg]
    markers = [stream for stream in others if len(stream.stamps) and is_marker_stream(stream)]
    notes = []
    if empty := [stream.title for stream in others if not len(stream.stamps)]:
        notes.append(Issue("empty-streams", f"Ignored as empty: stream {listed(empty)}.", "note"))
    if len(others) > len(empty) + len(markers) or eeg.type.upper() != "EEG":
        message = f'Stream {eeg.title}, of type "{eeg.type}", was taken as the EEG.'
        notes.append(Issue("eeg-chosen", message, "note"))
    for stream in markers:
        if stream.sfreq:
            message = (
                f"Marker stream {stream.title} declares {stream.sfreq:g} Hz. That was ignored, and "
                "each marker keeps its own timestamp."
            )
            notes.append(Issue("marker-rate-ignored", message, "note"))
    if any(not stream.is_text for stream in markers):
        message = "Markers were sent as numbers, and are given as text, such as 769."
        notes.append(Issue("numeric-markers", message, "note"))
    return notes
