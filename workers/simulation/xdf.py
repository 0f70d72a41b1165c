"""A plain XDF 1.0 writer. It writes what it is given, sound or not."""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
from numpy.typing import NDArray

MAGIC = b"XDF:"
FILE_HEADER, STREAM_HEADER, SAMPLES, CLOCK_OFFSET, BOUNDARY, STREAM_FOOTER = range(1, 7)
_BOUNDARY_MARK = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
_NUMBER_TYPES = {
    "float32": "<f4",
    "double64": "<f8",
    "int8": "i1",
    "int16": "<i2",
    "int32": "<i4",
    "int64": "<i8",
}


@dataclass(frozen=True)
class Stream:
    name: str
    type: str
    samples: NDArray[Any] | Sequence[Sequence[Any]]  # (samples, channels)
    stamps: NDArray[np.float64] | Sequence[float]  # seconds, on the sender's clock
    rate: float = 0.0  # as declared; 0 for irregular
    format: str = "float32"  # or "string", "double64", "int8" ... "int64"
    labels: Sequence[str] = ()
    unit: str = ""
    clock_offsets: Sequence[tuple[float, float]] = ()  # (when measured, offset), seconds
    simulated: bool = False

    @property
    def channel_count(self) -> int:
        return len(self.samples[0]) if len(self.samples) else len(self.labels) or 1


def encode_xdf(streams: Sequence[Stream], *, chunk_s: float = 5.0) -> bytes:
    """A whole file. Streams get the ids 1, 2, ... in the order given."""
    return MAGIC + b"".join(xdf_chunks(streams, chunk_s=chunk_s))


def xdf_chunks(streams: Sequence[Stream], *, chunk_s: float = 5.0) -> Iterator[bytes]:
    """The chunks that follow the magic bytes, interleaved in time as a recorder leaves them."""
    yield chunk(FILE_HEADER, b'<?xml version="1.0"?><info><version>1.0</version></info>')
    for stream_id, stream in enumerate(streams, 1):
        yield chunk(STREAM_HEADER, header_xml(stream).encode(), stream_id)
    longest = max((len(s.samples) / s.rate for s in streams if s.rate > 0), default=0)
    rounds = int(longest / chunk_s) + 1
    for turn in range(rounds):
        for stream_id, stream in enumerate(streams, 1):
            part = _share(len(stream.samples), turn, rounds)
            if part.stop > part.start:
                yield samples_chunk(
                    stream_id, stream.samples[part], stream.stamps[part], stream.format
                )
            for offset in stream.clock_offsets[_share(len(stream.clock_offsets), turn, rounds)]:
                yield chunk(CLOCK_OFFSET, struct.pack("<dd", *offset), stream_id)
        if turn % 2:
            yield chunk(BOUNDARY, _BOUNDARY_MARK)
    for stream_id, stream in enumerate(streams, 1):
        yield chunk(STREAM_FOOTER, _footer_xml(stream).encode(), stream_id)


def chunk(tag: int, content: bytes, stream_id: int | None = None) -> bytes:
    head = struct.pack("<H", tag) + (b"" if stream_id is None else struct.pack("<I", stream_id))
    return length(len(head) + len(content)) + head + content


def length(number: int) -> bytes:
    """A count as XDF stores it: its width in one byte, then the number."""
    width = 1 if number < 2**8 else 4 if number < 2**32 else 8
    return bytes([width]) + number.to_bytes(width, "little")


def samples_chunk(
    stream_id: int,
    samples: NDArray[Any] | Sequence[Sequence[Any]],
    stamps: NDArray[np.float64] | Sequence[float],
    format: str,
) -> bytes:
    if format == "string":
        content = b"".join(
            struct.pack("<Bd", 8, stamp)
            + b"".join(length(len(text)) + text for text in map(str.encode, sample))
            for stamp, sample in zip(stamps, samples, strict=True)
        )
    else:
        values = np.asarray(samples)
        layout = [("width", "u1"), ("stamp", "<f8")]
        rows = np.empty(len(values), [*layout, ("values", _NUMBER_TYPES[format], values.shape[1:])])
        rows["width"], rows["stamp"], rows["values"] = 8, stamps, values
        content = rows.tobytes()
    return chunk(SAMPLES, length(len(samples)) + content, stream_id)


def header_xml(stream: Stream) -> str:
    unit = f"<unit>{escape(stream.unit)}</unit>" if stream.unit else ""
    channels = "".join(
        f"<channel><label>{escape(label)}</label>{unit}</channel>" for label in stream.labels
    )
    description = f"<channels>{channels}</channels>" if channels else ""
    if stream.simulated:
        description += "<simulated>true</simulated>"
    return (
        f'<?xml version="1.0"?><info><name>{escape(stream.name)}</name>'
        f"<type>{escape(stream.type)}</type><channel_count>{stream.channel_count}</channel_count>"
        f"<nominal_srate>{stream.rate}</nominal_srate>"
        f"<channel_format>{stream.format}</channel_format><desc>{description}</desc></info>"
    )


def _footer_xml(stream: Stream) -> str:
    first, last = (stream.stamps[0], stream.stamps[-1]) if len(stream.stamps) else (0, 0)
    return (
        f'<?xml version="1.0"?><info><first_timestamp>{first}</first_timestamp>'
        f"<last_timestamp>{last}</last_timestamp>"
        f"<sample_count>{len(stream.samples)}</sample_count></info>"
    )


def _share(count: int, turn: int, rounds: int) -> slice:
    return slice(count * turn // rounds, count * (turn + 1) // rounds)
