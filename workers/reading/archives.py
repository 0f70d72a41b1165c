"""Unpacking gzip, zlib and zip files, within the limits and within one folder."""

import re
import shutil
import stat
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from workers.issues import Refusal
from workers.reading.filenames import group_files, is_recording_name
from workers.reading.limits import Limits
from workers.reading.wording import listed

_BLOCK = 2**20
_MOST_MEMBERS = 1000
_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS


def is_deflated(head: bytes) -> bool:
    is_zlib = head[:1] == b"\x78" and len(head) > 1 and int.from_bytes(head[:2]) % 31 == 0
    return is_zlib or head.startswith(b"\x1f\x8b")


def inflate(path: Path, target: Path, limits: Limits) -> bool:
    """Unpack a gzip or zlib file, and say whether it was complete."""
    packed = memoryview(path.read_bytes())
    try:
        complete = measure_inflated(packed, limits)[1]
    except zlib.error:
        complete = False
    try:
        if not complete:
            # Zeros that a crash left at the end would unpack into bytes that were never written.
            packed = memoryview(bytes(packed).rstrip(b"\0"))
            measure_inflated(packed, limits)
        with target.open("wb") as file:
            file.writelines(block for block, _ in _inflated(packed))
    except zlib.error:
        raise _damaged() from None
    return complete


def measure_inflated(packed: memoryview, limits: Limits, size: int = 0) -> tuple[int, bool]:
    """`size` plus the unpacked size, found without keeping any, and whether the data ended well."""
    ended = False
    for block, ended in _inflated(packed):  # noqa: B007
        size += len(block)
        limits.check_unpacked(size)
    return size, ended


def _inflated(packed: memoryview) -> Iterator[tuple[bytes, bool]]:
    stream, position, step = zlib.decompressobj(_GZIP_OR_ZLIB), 0, 2**14
    while position < len(packed):
        # Deflate packs at most about 1000 to 1, so small steps bound the memory.
        piece = packed[position : position + step]
        block = stream.decompress(piece)
        position += len(piece) - len(stream.unused_data)
        yield block, stream.eof
        if stream.eof:
            if packed[position : position + 2] != b"\x1f\x8b":
                return
            stream = zlib.decompressobj(_GZIP_OR_ZLIB)


def unzip(path: Path, folder: Path, limits: Limits) -> Path:
    """Unpack the one recording in a zip file, and give the file to read."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = _members(archive, limits)
            main = _only_recording(list(members))
            for name, member in members.items():
                if PurePosixPath(name).parent == main.parent:
                    target = folder / PurePosixPath(name).name
                    with archive.open(member) as packed, target.open("wb") as file:
                        shutil.copyfileobj(packed, file, _BLOCK)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError):
        raise _damaged() from None
    return folder / main.name


def _members(archive: zipfile.ZipFile, limits: Limits) -> dict[str, zipfile.ZipInfo]:
    entries = archive.infolist()
    if len(entries) > _MOST_MEMBERS:
        raise _unusable(f"holds over {_MOST_MEMBERS:,} files")
    # zipfile stops at a member's declared size, so the declared sizes can be trusted.
    limits.check_unpacked(sum(entry.file_size for entry in entries))
    members = {}
    for entry in entries:
        name = entry.filename.replace("\\", "/")
        parts = PurePosixPath(name).parts
        if re.match(r"/|[A-Za-z]:", name) or ".." in parts:
            raise _outside(f"a path that leads out of it, {listed([name])}")
        if stat.S_ISLNK(entry.external_attr >> 16):
            raise _outside(f"a link, {listed([name])}")
        if not is_recording_name(name) or any(p.startswith((".", "__MACOSX")) for p in parts):
            continue
        if entry.flag_bits & 1:
            raise _unusable("is protected by a password")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise _unusable("uses a compression method other than the usual deflate")
        if entry.header_offset < 0 or len(parts[-1].encode(errors="replace")) > 255:
            raise _damaged()
        if not name.endswith("/"):
            members[name] = entry
    return members


def _only_recording(names: list[str]) -> PurePosixPath:
    groups = group_files(names)
    # A header may name companions that are called otherwise, so parts alone do not count.
    mains = [g.main for g in groups if not g.missing or g.main.lower().endswith(".vhdr")]
    if len(mains) > 1:
        raise _unusable(f"holds {len(mains)} recordings, {listed(mains)}")
    if not groups:
        raise _unusable("holds no XDF, EDF, BDF, GDF, BrainVision, EEGLAB or FIF file")
    if not mains:
        raise Refusal("missing-companion", groups[0].problem)
    return PurePosixPath(mains[0])


def _unusable(reason: str) -> Refusal:
    return Refusal("unusable-archive", f"The zip file {reason}. Zip each recording on its own.")


def _outside(what: str) -> Refusal:
    return Refusal("outside-reference", f"The zip file holds {what}. Zip the files themselves.")


def _damaged() -> Refusal:
    return Refusal(
        "damaged-archive",
        "The compressed file is cut off or damaged. Pack the original recording again.",
    )
