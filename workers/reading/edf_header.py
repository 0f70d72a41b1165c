"""What MNE does not tell of an EDF or BDF file: its units, its true length, and its pauses."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from workers.reading.limits import Limits

_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_ONSET = re.compile(rb"[+-]\d+\.?\d*")


@dataclass(frozen=True)
class EdfHeader:
    units: tuple[str, ...]  # of the signals, annotations aside
    missing_records: int
    record_onsets: NDArray[np.float64] | None  # seconds; only where the records are not adjacent


def read_edf_header(path: Path, value_bytes: int, limits: Limits) -> EdfHeader:
    """Raises ValueError if the header is malformed."""
    with path.open("rb") as file:
        fixed = file.read(256)
        count = _integer(fixed[252:256])
        limits.check_channels(count)
        table = file.read(256 * max(count, 0))

        def column(offset: int, width: int) -> list[bytes]:
            start = offset * count
            return [table[start + i * width : start + (i + 1) * width] for i in range(count)]

        is_note = [label.decode("latin-1").strip() in _ANNOTATIONS for label in column(0, 16)]
        sizes = [_integer(samples) * value_bytes for samples in column(216, 8)]
        if min(sizes) < 0 or not sum(sizes):
            raise ValueError("its records have no size")
        records = (path.stat().st_size - 256 * (count + 1)) // sum(sizes)
        onsets = []
        if fixed[195:197] == b"+D" and any(is_note):
            for record in range(records):
                file.seek(
                    256 * (count + 1) + record * sum(sizes) + sum(sizes[: is_note.index(True)])
                )
                if not (onset := _ONSET.match(file.read(32))):
                    raise ValueError(f"record {record + 1} has no onset")
                onsets.append(float(onset[0]))
    units = [unit for unit, note in zip(column(96, 8), is_note, strict=True) if not note]
    return EdfHeader(
        tuple(_unit_text(unit) for unit in units),
        max(_integer(fixed[236:244]) - records, 0),
        np.array(onsets) - onsets[0] if onsets else None,
    )


def _integer(field: bytes) -> int:
    return int(field.split(b"\0")[0])


def _unit_text(field: bytes) -> str:
    for micro in (b"\xc2\xb5", b"\xce\xbc", b"\x83\xca", b"\xb5"):
        field = field.replace(micro, b"u")
    return field.decode("latin-1").strip("\0 ")
