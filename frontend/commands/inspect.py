"""`rolandic inspect`: a recording's channels, markers and faults."""

import json
import textwrap
from argparse import ArgumentParser, Namespace
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Any

from workers.reading.read import read_recording
from workers.reading.recording import Recording
from workers.reading.setup import load_setup
from workers.reading.wording import counted, duration_text, listed

_MOST_MARKERS = 30


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording, or a zip of one")
    parser.add_argument("--setup", type=Path, metavar="S.yaml", help="the site's set-up")
    parser.add_argument("--json", action="store_true", help="print JSON, with every event")


def run(arguments: Namespace) -> None:
    setup = load_setup(arguments.setup) if arguments.setup else None
    document = _document(read_recording(arguments.file, setup))
    print(json.dumps(document, allow_nan=False) if arguments.json else _summary(document))


def _document(recording: Recording) -> dict[str, Any]:
    events = [asdict(event) | {"used": True} for event in recording.events]
    events += [asdict(event) | {"used": False} for event in recording.unused_events]
    return {
        "sfreq": recording.sfreq,
        "channels": list(recording.channels),
        "n_samples": recording.data.shape[1],
        "events": sorted(events, key=lambda event: event["sample"]),
        "gaps": [asdict(gap) for gap in recording.gaps],
        "timing_uncertainty_s": recording.timing_uncertainty_s,
        "simulated": recording.simulated,
        "analysable": all(issue.severity != "error" for issue in recording.issues),
        "issues": [asdict(issue) for issue in recording.issues],
    }


def _summary(document: dict[str, Any]) -> str:
    lines = [
        f"{'Simulated EEG' if document['simulated'] else 'EEG'}: "
        f"{duration_text(document['n_samples'] / document['sfreq'])} at {document['sfreq']:g} Hz",
        _wrapped(f"{counted(len(document['channels']), 'channel')}: ", *document["channels"]),
        "",
        counted(len(document["events"]), "marker"),
    ]
    counts = Counter((event["marker"], event["stream"]) for event in document["events"])
    for (marker, stream), count in counts.most_common(_MOST_MARKERS):
        lines.append(_printable(f"{count:7}  {listed([marker])}  ({stream})"))
    if len(counts) > _MOST_MARKERS:
        lines.append(f"{'':9}and {len(counts) - _MOST_MARKERS} other kinds, which --json lists")
    lines.append("")
    for issue in document["issues"]:
        lines.append(_wrapped(f"{issue['severity']} ({issue['code']}): ", issue["message"]))
    if not document["analysable"]:
        lines.append("This run cannot be analysed until its errors are mended.")
    elif not document["issues"]:
        lines.append("No faults found.")
    return "\n".join(lines)


def _wrapped(lead: str, *words: str) -> str:
    return textwrap.fill(_printable(lead + " ".join(words)), 100, subsequent_indent="  ")


def _printable(text: str) -> str:
    """Text from a file must not steer the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)
