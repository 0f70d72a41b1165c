"""Formats whose header names other files, which may only be files of the same upload.

Each `stage_` function fills an empty folder with links to checked files, and gives the path that
MNE is to open. MNE never sees the folder that the files came from.
"""

import re
import struct
from pathlib import Path, PureWindowsPath

from mne._fiff.open import _get_next_fname, fiff_open

from workers.issues import Issue, Refusal
from workers.reading.archives import measure_inflated
from workers.reading.limits import Limits
from workers.reading.wording import listed

_REFERENCE = re.compile(r"^[^\S\n]*(DataFile|MarkerFile)[^\S\n]*[=:](.*)$", re.I | re.M)
_MAT_HEADER, _MAT_COMPRESSED = 128, 15
_MOST_PARTS = 100


def link(path: Path, target: Path) -> Path:
    target.symlink_to(path.resolve())
    return target


def stage_brainvision(header: Path, folder: Path, limits: Limits, issues: list[Issue]) -> Path:
    limits.check_header(header.stat().st_size)
    text = _brainvision_text(header)
    limits.check_channels(_brainvision_number(text, "NumberOfChannels"))
    named = {key.lower(): name.strip() for key, name in _REFERENCE.findall(text)}
    data = _companion(header, named.get("datafile", ""), (".eeg", ".dat"), limits, issues)
    _check_length(text, link(data, folder / "run.eeg").stat().st_size, issues)
    if named.get("markerfile"):
        markers = _companion(header, named["markerfile"], (".vmrk",), limits, issues)
        limits.check_header(markers.stat().st_size)
        (folder / "run.vmrk").write_text(_brainvision_text(markers), encoding="utf-8")

    def checked(line: re.Match[str]) -> str:
        if line[1].lower() == "datafile":
            return "DataFile=run.eeg"
        return "MarkerFile=run.vmrk" if named.get("markerfile") else ""

    (folder / "run.vhdr").write_text(_REFERENCE.sub(checked, text), encoding="utf-8")
    return folder / "run.vhdr"


def stage_eeglab(header: Path, folder: Path, limits: Limits, issues: list[Issue]) -> Path:
    from pymatreader import read_mat

    _check_matlab(header, limits)
    staged = link(header, folder / "run.set")
    content = read_mat(staged, variable_names=["EEG", "data", "nbchan", "trials"])
    while "EEG" in content:
        content = content["EEG"]
    limits.check_channels(int(content["nbchan"]))
    if int(content.get("trials", 1)) > 1:
        raise Refusal(
            "epoched", "The EEGLAB file is already cut into epochs. Use the continuous recording."
        )
    if isinstance(name := content["data"], str):
        if PureWindowsPath(name).name != name:
            raise _outside(name)
        link(_companion(header, name, (".fdt",), limits, issues), folder / "run.fdt")
    return staged


def stage_fif(first: Path, folder: Path, limits: Limits, issues: list[Issue]) -> Path:
    """A long FIF recording is split into files that each name the next."""
    name = first.name if first.name.endswith(".fif") else "run_raw.fif"
    staged = part = link(first, folder / name)
    size = first.stat().st_size
    for _ in range(_MOST_PARTS):
        file, tree, _ = fiff_open(part)
        with file:
            following = _get_next_fname(file, part, tree)
        if following is None:
            return staged
        if following.parent != folder or following.exists():
            raise _outside(str(following).removeprefix(f"{folder}/"))
        part = link(_companion(first, following.name, (), limits, issues), following)
        limits.check_size(size := size + part.stat().st_size)
    raise Refusal("too-large", f"The FIF recording has over {_MOST_PARTS} parts. Save it as one.")


def _companion(
    header: Path, reference: str, suffixes: tuple[str, ...], limits: Limits, issues: list[Issue]
) -> Path:
    """The file beside the header that it names or, after a renaming, that shares its name."""
    name = PureWindowsPath(reference).name.replace("$b", header.stem)
    files = [path for path in sorted(header.parent.iterdir()) if path.is_file() and path != header]
    beside = {path.name.lower(): path for path in files} | {path.name: path for path in files}
    found = beside.get(name) or beside.get(name.lower())
    if not found and re.search(r"[/\\]", reference):
        raise _outside(reference)
    # In a copied folder the name in the header may be that of another run's file.
    twins = [path for end in suffixes if (path := beside.get(f"{header.stem}{end}".lower()))]
    if twins and found not in twins:
        found = twins[0]
        # Analysts read this message, and a file's name may identify a person.
        message = (
            f"The header gives another name for its {found.suffix} file. The one that shares the "
            "header's own name was read."
        )
        issues.append(Issue("companion-renamed", message))
    if not found:
        raise Refusal(
            "missing-companion",
            f"The recording cannot be read without {listed([name]) or 'its data file'}. "
            "Keep its files in one folder, and send them together or in one zip file.",
        )
    # Data sets kept by git-annex are links throughout, the header among them.
    if not header.is_symlink() and found.resolve().parent != header.parent.resolve():
        raise _outside(found.name)
    limits.check_size(found.stat().st_size)
    return found


def _brainvision_text(path: Path) -> str:
    content = path.read_bytes()
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    return re.sub(r"(?i)Codepage=.*", "Codepage=UTF-8", re.sub(r"\r\n?", "\n", text))


def _brainvision_number(text: str, key: str) -> int:
    numbers = re.findall(rf"{key}\s*[=:]\s*(\d{{1,18}})", text, re.IGNORECASE)
    return max(map(int, numbers), default=0)


def _check_length(text: str, size: int, issues: list[Issue]) -> None:
    layout = re.search(r"BinaryFormat=[A-Z_]+(16|32)", text)
    if not layout or not (channels := _brainvision_number(text, "NumberOfChannels")):
        return
    samples, rest = divmod(size, channels * int(layout[1]) // 8)
    if not rest and samples >= _brainvision_number(text, "DataPoints"):
        return
    cause = "The BrainVision data file is cut off"
    # With one channel stored after another, a cut would shift all but the first.
    if re.search(r"=\s*VECTORIZED", text):
        raise Refusal("truncated", f"{cause}, and its last channels with it. Copy it again.")
    issues.append(Issue("truncated", f"{cause}. Its whole samples were kept."))


def _check_matlab(path: Path, limits: Limits) -> None:
    """MATLAB files are compressed inside, and those of version 7.3 can point to other files."""
    with path.open("rb") as file:
        head = file.read(_MAT_HEADER)
        if not head.startswith(b"MATLAB 5"):
            _check_hdf5(path, limits)
            return
        size, layout = 0, "<II" if head.endswith(b"IM") else ">II"
        while len(tag := file.read(8)) == 8:
            kind, length = struct.unpack(layout, tag)
            element = memoryview(file.read(min(length, path.stat().st_size)))
            if kind == _MAT_COMPRESSED:
                size, _ = measure_inflated(element, limits, size)


def _check_hdf5(path: Path, limits: Limits) -> None:
    import h5py

    links: dict[str, object] = {}
    with h5py.File(path, "r") as file:
        file.visititems_links(links.__setitem__)
        size = 0
        for name, kind in links.items():
            if not isinstance(kind, h5py.HardLink):
                raise _outside(name)
            if isinstance(item := file[name], h5py.Dataset):
                if item.external or item.is_virtual:
                    raise _outside(name)
                limits.check_unpacked(size := size + item.nbytes)


def _outside(reference: str) -> Refusal:
    return Refusal(
        "outside-reference",
        f"The header refers to {listed([reference])}, which is not one of the recording's own "
        "files. Keep its files in one folder, and save it again so that it names them plainly.",
    )
