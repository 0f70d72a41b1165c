"""An EEG-BIDS dataset in a zip archive, which grows a run at a time."""

import csv
import io
import json
import re
import tempfile
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import mne_bids

from workers.exports.bids_runs import write_run
from workers.exports.tables import Cell
from workers.exports.versions import version_of
from workers.issues import Refusal
from workers.pipeline.inputs import RunInput
from workers.protocols.files import dump_protocol
from workers.protocols.protocol import Protocol
from workers.reading.limits import DEFAULT_LIMITS, Limits
from workers.reading.read import read_recording
from workers.spreadsheets import safe_cell

# Everyone's earliest session moves to this day. BIDS asks that shifted dates be before 1925.
FIRST_DAY = datetime(1910, 1, 1, tzinfo=UTC)
_TASK = "motorimagery"


@dataclass
class Sheet:
    """A TSV file, with the description of each column for its sidecar."""

    columns: dict[str, dict[str, Any]] = field(default_factory=dict)
    rows: list[dict[str, Cell]] = field(default_factory=list)
    about: dict[str, Any] = field(default_factory=dict)  # the sidecar's other keys


@dataclass(frozen=True)
class WrittenSession:
    label: str
    n_runs: int
    simulated: bool


class Dataset:
    def __init__(
        self,
        archive: zipfile.ZipFile,
        protocol: Protocol,
        simulated: bool,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        self._archive, self._protocol, self._limits = archive, protocol, limits
        self._all_simulated = simulated
        self.simulated = simulated  # in whole or in part
        self._session_labels = _session_labels([each.id for each in protocol.conditions])

    def add_session(
        self, subject: str, condition: str, day: int | None, runs: Iterable[RunInput]
    ) -> WrittenSession:
        """`day` counts from the person's earliest session. An unreadable run is passed over."""
        label, n_runs, any_simulated = self._session_labels[condition], 0, False
        held_at = None if day is None else FIRST_DAY + timedelta(day)
        with tempfile.TemporaryDirectory(prefix="rolandic-") as root:
            for run in runs:
                path = mne_bids.BIDSPath(subject, label, _TASK, run=run.number, root=root)
                try:
                    recording = read_recording(run.path, run.setup, self._limits)
                    simulated = self._all_simulated or recording.simulated
                    write_run(recording, run, self._protocol, path, held_at, simulated)
                except Refusal:
                    continue
                n_runs, any_simulated = n_runs + 1, any_simulated or simulated
            for file in sorted(Path(root).glob("sub-*/**/*")):
                if file.is_file() and file.suffix != ".lock":
                    self._archive.write(file, file.relative_to(root))
        self.simulated |= any_simulated
        return WrittenSession(label, n_runs, any_simulated)

    def add_sheet(self, name: str, sheet: Sheet, *, sidecar: str = "") -> None:
        """A sidecar that several sheets share is named, and written once."""
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerow(sheet.columns)
        writer.writerows([_tsv_cell(row.get(c)) for c in sheet.columns] for row in sheet.rows)
        self._archive.writestr(f"{name}.tsv", text.getvalue())
        if (described := f"{sidecar or name}.json") not in self._archive.NameToInfo:
            content = json.dumps(sheet.about | sheet.columns, indent=2, ensure_ascii=False)
            self._archive.writestr(described, content + "\n")

    def describe(self, name: str, readme: Sequence[str]) -> None:
        title = f"{name} (simulated data)" if self.simulated else name
        with tempfile.TemporaryDirectory(prefix="rolandic-") as root:
            mne_bids.make_dataset_description(
                path=root,
                name=title,
                authors=["The study's investigators"],
                generated_by=[
                    {"Name": tool, "Version": version_of(tool)} for tool in ("Rolandic", "MNE-BIDS")
                ],
                verbose="error",
            )
            self._archive.write(Path(root, "dataset_description.json"), "dataset_description.json")
        self._archive.writestr("README", "\n\n".join([title, *filter(None, readme)]) + "\n")
        self._archive.writestr("code/protocol.yaml", dump_protocol(self._protocol))


def _session_labels(conditions: Sequence[str]) -> Mapping[str, str]:
    """A label has no underscores. If that makes two alike, each is numbered."""
    labels = [condition.replace("_", "") for condition in conditions]
    if len({label.casefold() for label in labels}) < len(labels):
        labels = [f"{number:02}{label}" for number, label in enumerate(labels, 1)]
    return dict(zip(conditions, labels, strict=True))


def _tsv_cell(value: Cell) -> Cell:
    if isinstance(value, bool):
        return str(value).lower()
    cell = safe_cell(re.sub(r"\s+", " ", value).strip() if isinstance(value, str) else value)
    return "n/a" if cell in (None, "") else cell
