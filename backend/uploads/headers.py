"""The headers of the tus protocol, version 1.0.0."""

import base64
import re
from collections.abc import Mapping
from dataclasses import dataclass

from backend.models.recordings import HIGHEST_RUN
from workers.issues import Refusal

VERSION = "1.0.0"
EXTENSIONS = ("creation", "expiration", "checksum", "termination")
CHECKSUM_ALGORITHMS = ("sha256", "sha1")

_LONGEST_METADATA = 4096


@dataclass(frozen=True)
class Checksum:
    algorithm: str
    digest: bytes


@dataclass(frozen=True)
class Announcement:
    """What a sender says of a file before sending it."""

    name: str
    length: int
    run: int | None = None
    sha256: str = ""
    fingerprint: str = ""
    metadata: str = ""


def read_count(headers: Mapping[str, str], name: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", value := headers.get(name, "").strip()):
        raise _invalid(f"Give {name} as a whole number of bytes.")
    return int(value)


def read_announcement(headers: Mapping[str, str]) -> Announcement:
    length, text = read_count(headers, "Upload-Length"), headers.get("Upload-Metadata", "").strip()
    values = _read_metadata(text)
    run, sha256, fingerprint = (values.get(key, "") for key in ("run", "sha256", "fingerprint"))
    if run and not (re.fullmatch(r"[0-9]{1,6}", run) and 1 <= int(run) <= HIGHEST_RUN):
        raise _invalid(f"In Upload-Metadata, give run as a number from 1 to {HIGHEST_RUN}.")
    if not re.fullmatch(r"([0-9a-fA-F]{64})?", sha256):
        raise _invalid("In Upload-Metadata, give sha256 as 64 hexadecimal digits.")
    if len(fingerprint) > 200 or not fingerprint.isprintable():
        raise _invalid("In Upload-Metadata, give fingerprint as at most 200 printable characters.")
    name = values.get("filename") or values.get("name") or "recording"
    return Announcement(name, length, int(run) if run else None, sha256.lower(), fingerprint, text)


def read_checksum(headers: Mapping[str, str]) -> Checksum | None:
    if (value := headers.get("Upload-Checksum")) is None:
        return None
    algorithm, _, digest = value.strip().partition(" ")
    if algorithm not in CHECKSUM_ALGORITHMS:
        raise _invalid(f"In Upload-Checksum, use {' or '.join(CHECKSUM_ALGORITHMS)}.")
    return Checksum(algorithm, _decode(digest, "Upload-Checksum"))


def _read_metadata(text: str) -> dict[str, str]:
    if len(text) > _LONGEST_METADATA or not (text.isascii() and text.isprintable()):
        raise _invalid(f"Keep Upload-Metadata to {_LONGEST_METADATA} ASCII characters.")
    values: dict[str, str] = {}
    for pair in text.split(",") if text else ():
        key, _, value = pair.strip().partition(" ")
        if not key or key in values:
            raise _invalid("In Upload-Metadata, give each value a key of its own.")
        values[key] = _decode(value, "Upload-Metadata").decode(errors="replace")
    return values


def _decode(text: str, header: str) -> bytes:
    try:
        return base64.b64decode(text, validate=True)
    except ValueError:
        raise _invalid(f"In {header}, encode values with Base64.") from None


def _invalid(message: str) -> Refusal:
    return Refusal("invalid-header", message)
