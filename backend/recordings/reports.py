"""What a recording's last check stored."""

import json
from collections.abc import Sequence
from typing import Any

from backend.files import read_file
from backend.models import Recording
from backend.recordings.staging import discard
from workers.issues import Refusal
from workers.quality.traces import read_window

REPORT, SURVEY = "report.json", "survey.json"


def load_report(recording: Recording) -> dict[str, Any] | None:
    """The report of `workers.quality`, unless the file is unread or unreadable."""
    return json.loads(content) if (content := _read(recording, REPORT)) else None


def load_survey(recording: Recording) -> dict[str, Any] | None:
    """The file's streams, channels and markers."""
    return json.loads(content) if (content := _read(recording, SURVEY)) else None


def load_window(
    recording: Recording,
    signal: str,
    start_s: float,
    stop_s: float,
    width: int,
    channels: Sequence[str] | None = None,
) -> dict[str, Any]:
    def load(name: str) -> bytes:
        if (content := _read(recording, name)) is None:
            raise Refusal("no-traces", "This run has no traces: its signal has not been read.")
        return content

    return read_window(load, signal, start_s, stop_s, width, channels)


def drop_reports(recording: Recording) -> None:
    discard(entry.file for entry in recording.quality_files.select_related("file"))


def _read(recording: Recording, name: str) -> bytes | None:
    entry = recording.quality_files.filter(name=name).select_related("file").first()
    try:
        return read_file(entry.file) if entry else None
    except FileNotFoundError:  # a new check replaced it in this instant
        return None
