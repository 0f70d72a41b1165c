"""What files' names say: which belong together, and whose run they are."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePosixPath

from workers.reading.wording import listed

_HEADER_OF = {".vmrk": ".vhdr", ".eeg": ".vhdr", ".dat": ".vhdr", ".fdt": ".set"}
_RECORDING = re.compile(r"\.(xdfz?|edf|bdf|gdf|fif|vhdr|set)(\.gz)?$", re.IGNORECASE)
_LATER_PART = re.compile(r"-[1-9]\d*(?=\.fif$)", re.IGNORECASE)
_BIDS_PART = re.compile(r"(?<=_split-)\d+(?=_.*\.fif$)", re.IGNORECASE)
_ENTITY = re.compile(r"(?:^|[_/ ])(sub|ses|task|run)-([^_/. ]+)", re.IGNORECASE)


@dataclass(frozen=True)
class FileGroup:
    """The files of one recording. `main` is the one to read."""

    main: str
    companions: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()

    @property
    def problem(self) -> str:
        if not self.missing:
            return ""
        return f"{self.main} cannot be read without {listed(self.missing)}. Send them together."


@dataclass(frozen=True)
class RunName:
    participant: str | None = None
    session: str | None = None
    task: str | None = None
    run: int | None = None
    superseded: bool = False  # LabRecorder renames a run to `_old1` when it is recorded again


def group_files(names: Iterable[str]) -> list[FileGroup]:
    """Sort files into recordings, each name into exactly one.

    An EEGLAB `.set` may hold its own samples, so only reading it shows whether it lacks a `.fdt`.
    """
    unique = list(dict.fromkeys(names))
    spelt = {name.lower(): name for name in unique}
    members: dict[str, list[str]] = {}
    for name in unique:
        header = _header_name(name)
        if header.lower() not in spelt and name.lower().endswith(".fif"):
            header = name  # a number at the end of a lone FIF file is just part of its name
        key = name if header == name else spelt.get(header.lower(), header)
        members.setdefault(key, []).append(name)
    return [_group(header, files) for header, files in members.items()]


def is_recording_name(name: str) -> bool:
    """Whether the name is that of a recording or of a part of one."""
    return bool(_RECORDING.search(name)) or _suffix(name) in _HEADER_OF


def parse_run_name(name: str) -> RunName:
    """Read `sub-P01_ses-S002_task-MI_run-001_eeg.xdf`. The file's name overrules its folders'."""
    found = {key.lower(): value for key, value in _ENTITY.findall(name.replace("\\", "/"))}
    run = found.get("run", "")
    return RunName(
        found.get("sub"),
        found.get("ses"),
        found.get("task"),
        int(run) if re.fullmatch(r"[0-9]{1,6}", run) else None,
        bool(re.search(r"_old\d+\.[^/]*$", name)),
    )


def _header_name(name: str) -> str:
    if (suffix := _suffix(name)) in _HEADER_OF:
        return name[: -len(suffix)] + _HEADER_OF[suffix]
    if _BIDS_PART.search(name):
        return _BIDS_PART.sub(lambda part: "1".zfill(len(part[0])), name)
    return name if re.search(r"run-\d+\.fif$", name, re.IGNORECASE) else _LATER_PART.sub("", name)


def _group(header: str, files: list[str]) -> FileGroup:
    main = header if header in files else files[0]
    missing = [] if header in files else [header]
    if _suffix(header) == ".vhdr":
        stem, suffixes = header[: -len(".vhdr")], {_suffix(name) for name in files}
        if not suffixes & {".eeg", ".dat"}:
            missing.append(f"{stem}.eeg")
        if ".vmrk" not in suffixes:
            missing.append(f"{stem}.vmrk")
    return FileGroup(main, tuple(name for name in files if name != main), tuple(missing))


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()
