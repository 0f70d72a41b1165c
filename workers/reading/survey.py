"""What a file holds, for people who have yet to describe their equipment."""

from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from workers.issues import Refusal
from workers.reading.channels import channel_kinds, has_default_labels, header_names
from workers.reading.events import Markers, stream_markers, trigger_markers
from workers.reading.limits import DEFAULT_LIMITS, Limits
from workers.reading.read import assemble_recording
from workers.reading.roles import (
    arrival_rate,
    choose_eeg,
    eeg_candidates,
    is_marker_stream,
    stream_key,
)
from workers.reading.samples import declared_unit, likely_unit
from workers.reading.setup import Setup
from workers.reading.signals import describe_traces, mains_frequency, typical_amplitude
from workers.reading.sources import open_source
from workers.reading.streams import Stream

_MOST_MARKERS = 200


def survey_recording(
    path: str | Path, setup: Setup | None = None, limits: Limits = DEFAULT_LIMITS
) -> dict[str, Any]:
    """Streams, channels and markers with their counts, as JSON.

    Raises Refusal only if the file cannot be opened. Whatever else would stop `read_recording`
    with this set-up is listed under `issues`.
    """
    source, setup = open_source(Path(path), limits), setup or Setup()
    streams, eeg = source.streams, None
    try:
        issues = assemble_recording(source, setup).issues
        eeg = choose_eeg(source, setup.eeg_stream)
    except Refusal as refusal:
        issues = (refusal.as_issue(), *source.issues)
    candidates = eeg_candidates(streams) + ([eeg] if eeg else [])
    markers, described = stream_markers(streams, eeg), []
    for stream in streams:
        entry = _outline(stream, streams)
        if any(stream is candidate for candidate in candidates):
            entry |= _eeg_details(stream)
            triggers = [c["position"] - 1 for c in entry["channels"] if c["kind"] == "trigger"]
            markers += trigger_markers(stream, triggers)
        described.append(entry)
    return {
        "format": source.format,
        "simulated": any(stream.simulated for stream in candidates),
        "streams": described,
        "eeg_stream": stream_key(eeg, streams) if eeg else None,
        "markers": _marker_counts(markers),
        "issues": [asdict(issue) for issue in issues],
        "signature": _signature(eeg) if eeg else None,
    }


def _outline(stream: Stream, streams: list[Stream]) -> dict[str, Any]:
    stamps = stream.stamps[np.isfinite(stream.stamps)]
    role = "markers" if is_marker_stream(stream) else "other"
    return {
        "id": stream.id,
        "name": stream.name,
        "type": stream.type,
        "key": stream_key(stream, streams),
        "role": role if len(stream.stamps) else "empty",
        "n_channels": len(stream.channels),
        "sfreq": stream.sfreq,
        "n_samples": len(stream.stamps),
        "duration_s": round(float(stamps[-1] - stamps[0]), 3) if len(stamps) else 0.0,
        "channels": [],
        "default_labels": False,
        "unit": None,
        "mains_hz": None,
    }


def _eeg_details(stream: Stream) -> dict[str, Any]:
    traces = describe_traces(stream.values, stream.sfreq or arrival_rate(stream))
    kinds, names = channel_kinds(stream, traces), header_names(stream)
    columns = [column for column, kind in enumerate(kinds) if kind == "eeg"]
    eeg_traces = [traces[column] for column in columns]
    return {
        "role": "eeg",
        "channels": [
            {
                "position": column + 1,
                "label": channel.label,
                "name": names[column],
                "kind": kinds[column],
                "unit": channel.unit,
                "amplitude": float(f"{traces[column].amplitude:.3g}"),
                "state": traces[column].state,
            }
            for column, channel in enumerate(stream.channels)
        ],
        "default_labels": has_default_labels(stream),
        "unit": likely_unit(declared_unit(stream, columns), typical_amplitude(eeg_traces)),
        "mains_hz": mains_frequency(eeg_traces),
    }


def _marker_counts(found: list[Markers]) -> list[dict[str, Any]]:
    """Most frequent first, since a stream of free text can hold thousands that occur once."""
    rows: list[dict[str, Any]] = []
    for markers in found:
        raw = dict(zip(markers.normal, markers.raw, strict=True))
        rows += [
            {"marker": marker, "raw": raw[marker][:200], "stream": markers.key, "count": count}
            for marker, count in Counter(markers.normal).most_common(_MOST_MARKERS)
            if len(marker) <= 200
        ]
    return rows


def _signature(eeg: Stream) -> dict[str, Any]:
    return {
        "stream": eeg.name,
        "n_channels": len(eeg.channels),
        "sfreq": eeg.sfreq,
        "labels": [channel.label for channel in eeg.channels],
    }
