"""Telling a file's format from its content, and opening it."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

from workers.issues import Issue, Refusal
from workers.reading.archives import inflate, is_deflated, unzip
from workers.reading.filenames import group_files
from workers.reading.limits import Limits
from workers.reading.streams import Source
from workers.reading.xdf import read_xdf

_SIGNATURES = {
    "XDF": rb"XDF:",
    "EDF": rb"0 {7}",
    "BDF": rb"\xffBIOSEMI",
    "GDF": rb"GDF \d",
    "BrainVision": rb"(\xef\xbb\xbf)?Brain ?Vision[^\n]*Header File",
    "EEGLAB": rb"MATLAB \d|\x89HDF",
    "FIF": rb"\0\0\0\x64\0\0\0\x1f",
    "zip": rb"PK(\x03\x04|\x05\x06)",
}
_MOST_LAYERS = 2  # a gzipped file in a zip


def open_source(path: Path, limits: Limits, layers: int = 0) -> Source:
    if not layers:
        limits.check_size(path.stat().st_size)
    with path.open("rb") as file:
        head = file.read(256)
    kind = next((name for name, start in _SIGNATURES.items() if re.match(start, head)), None)
    if kind == "XDF":
        return read_xdf(path, limits)
    if kind not in (None, "zip"):
        # Importing MNE takes longer than reading a usual XDF file.
        from workers.reading.mne_formats import read_with_mne

        return read_with_mne(path, str(kind), limits)
    if layers == _MOST_LAYERS or not (kind or is_deflated(head)):
        raise _not_a_recording(path, head)
    with TemporaryDirectory(prefix="rolandic-") as name:
        folder = Path(name)
        if kind:
            return open_source(unzip(path, folder, limits), limits, layers + 1)
        complete = inflate(path, folder / "recording", limits)
        source = open_source(folder / "recording", limits, layers + 1)
    source.issues.append(Issue("compressed", "The file was compressed, and was unpacked.", "note"))
    if not complete and not any(issue.code == "truncated" for issue in source.issues):
        message = "The compressed file is cut off. All that could be unpacked was kept."
        source.issues.append(Issue("truncated", message))
    return source


def _not_a_recording(path: Path, head: bytes) -> Refusal:
    if not head:
        return Refusal(
            "empty-file",
            "The file is empty (0 bytes): nothing was recorded into it, or the copy failed. "
            "Look for the run on the recording computer.",
        )
    group = group_files([path.name])[0]
    if group.missing and path.suffix.lower() != ".vhdr":
        return Refusal(
            "missing-companion",
            f"{path.name} is only a part of a recording. Give its header, {group.missing[0]}, "
            "with this file beside it.",
        )
    start = "starts with zeros, as after a failed copy" if not any(head) else "is not a recording"
    return Refusal(
        "not-a-recording",
        f"The file {start}. Rolandic reads XDF, EDF, BDF, GDF, BrainVision, EEGLAB and FIF, "
        "plain, gzipped or zipped.",
    )
