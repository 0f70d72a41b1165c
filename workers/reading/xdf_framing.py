"""The framing check: which chunks of an XDF file are whole. No sample is decoded here.

A file is `XDF:` and then chunks: a length (one byte giving its width, then the number), a 16-bit
tag, and content, which for most tags starts with a 32-bit stream id. All is little-endian.
"""

import struct
from dataclasses import dataclass, field

from workers.issues import Refusal
from workers.reading.limits import Limits
from workers.reading.xdf_header import StreamHeader, parse_stream_header, refuse_doctype

MAGIC = b"XDF:"
FILE_HEADER, STREAM_HEADER, SAMPLES, CLOCK_OFFSET, BOUNDARY, STREAM_FOOTER = range(1, 7)

_WIDTHS = (1, 4, 8)
_STAMPED = 8  # a sample's first byte is the size of its timestamp: 8, or 0 if it has none
_MOST_STREAMS = 256
# Each fault costs a search through the file, so a hopeless file must not have all of them tried.
_MOST_FAULTS = 100


@dataclass
class FramedStream:
    header: StreamHeader
    chunks: list[tuple[int, int]] = field(default_factory=list)  # [start, stop) of whole ones
    offsets: list[tuple[float, float]] = field(default_factory=list)  # (time, clock offset)
    has_footer: bool = False
    # After damage, samples without a timestamp of their own would be dated as if none were lost.
    awaits_stamp: bool = False


@dataclass
class Framing:
    streams: dict[int, FramedStream] = field(default_factory=dict)
    unreadable_streams: set[int] = field(default_factory=set)
    skipped_bytes: int = 0  # damaged, with whole chunks after them
    tail_bytes: int = 0  # after the last whole chunk
    tail_is_zeros: bool = False


class _Broken(Exception):
    """The chunk at hand is not whole."""


def check_framing(content: bytes, limits: Limits) -> Framing:
    """Find every whole chunk, passing over damage. Time and memory are linear in the bytes."""
    return _Walk(content, limits).run()


class _Walk:
    def __init__(self, content: bytes, limits: Limits) -> None:
        self.content = content
        self.limits = limits
        self.framing = Framing()
        self.written = _length_without_zeros(content)
        self.faults = 0

    def run(self) -> Framing:
        position: int | None = len(MAGIC)
        while position is not None and position < len(self.content):
            try:
                position = self._take_chunk(position)
            except _Broken:
                position = self._pass_damage(position)
        return self.framing

    def _take_chunk(self, start: int) -> int:
        length, tag_at = self._number(start)
        stop, body = tag_at + length, tag_at + 6
        tag = int.from_bytes(self.content[tag_at : tag_at + 2], "little")
        if not FILE_HEADER <= tag <= STREAM_FOOTER or length < 6:
            raise _Broken
        stream_id = int.from_bytes(self.content[tag_at + 2 : body], "little")
        stream = self.framing.streams.get(stream_id)
        if stop > len(self.content):
            self._judge_overrun(tag, stream, body, stop)
            raise _Broken
        if tag == BOUNDARY:
            if length != 18:
                raise _Broken
        elif tag in (FILE_HEADER, STREAM_HEADER, STREAM_FOOTER):
            self._take_xml(tag, stream_id, tag_at + 2 if tag == FILE_HEADER else body, stop)
        elif stream is None:
            if stream_id not in self.framing.unreadable_streams:
                raise _Broken
        elif tag == SAMPLES:
            self._take_samples(stream, start, body, stop)
        elif length == 22 and not self._runs_into_zeros(stop):
            stream.offsets.append(struct.unpack_from("<dd", self.content, body))
        else:
            raise _Broken
        return stop

    def _take_xml(self, tag: int, stream_id: int, body: int, stop: int) -> None:
        streams, unreadable = self.framing.streams, self.framing.unreadable_streams
        if tag != STREAM_FOOTER:  # a footer lists every clock offset, so it grows with the run
            self.limits.check_header(stop - body)
        xml = self.content[body:stop]
        if b"\0\0" in xml.rstrip(b"\0") or stop > self.written + 1:
            raise _Broken
        refuse_doctype(xml)
        if tag == STREAM_FOOTER and stream_id in streams:
            streams[stream_id].has_footer = True
        elif tag == STREAM_HEADER:
            header = parse_stream_header(xml, self.limits)
            if stream_id in streams:
                if header != streams[stream_id].header:
                    raise _Broken
            elif header is None:
                unreadable.add(stream_id)
            else:
                streams[stream_id] = FramedStream(header)
            if len(streams) + len(unreadable) > _MOST_STREAMS:
                raise Refusal(
                    "too-many-streams",
                    f"The file holds over {_MOST_STREAMS} streams. Record only the EEG and the "
                    "markers.",
                )

    def _take_samples(self, stream: FramedStream, start: int, body: int, stop: int) -> None:
        count, first = self._number(body)
        size = stream.header.sample_bytes
        if first > stop:
            raise _Broken
        if count * (1 + (size or 2 * len(stream.header.channels))) > stop - first:
            raise _impossible(f"declares {count:,} samples in {stop - first:,} bytes", start)
        previous_end = self._walk_samples(stream.header, count, first, stop)
        if self._runs_into_zeros(stop) and not self._zeros_are_data(
            stream.header, previous_end, stop
        ):
            raise _Broken
        if not count:
            return
        if stream.awaits_stamp and self.content[first] != _STAMPED:
            self.framing.skipped_bytes += stop - start
            return
        stream.awaits_stamp = False
        stream.chunks.append((start, stop))

    def _walk_samples(self, header: StreamHeader, count: int, position: int, stop: int) -> int:
        """Check that the samples fill their chunk exactly. Gives where the last one starts."""
        content, size, last = self.content, header.sample_bytes, position
        for _ in range(count):
            last = position
            if position >= stop or (stamp := content[position]) not in (0, _STAMPED):
                raise _Broken
            position += 1 + stamp + size
            if not size:
                for _channel in header.channels:
                    length, position = self._number(position)
                    position += length
        if position != stop:
            raise _Broken
        return last

    def _runs_into_zeros(self, stop: int) -> bool:
        """After a crash a file is often zeros from some byte on, even from within a chunk."""
        return self.content[stop - 1 : stop + 1] in (b"\0\0", b"\0")

    def _zeros_are_data(self, header: StreamHeader, previous_end: int, stop: int) -> bool:
        """Dead channels end in zeros too, but then every sample does."""
        size = header.sample_bytes
        last = self.content[stop - size : stop]
        zeros = size - len(last.rstrip(b"\0"))
        if stop == len(self.content) and not header.format.startswith(("float", "double")):
            # A small integer or an empty text ends in zeros, and no tail of zeros follows it.
            return zeros < size or self.content[previous_end] == _STAMPED
        return zeros < size and not any(self.content[previous_end - zeros : previous_end])

    def _judge_overrun(self, tag: int, stream: FramedStream | None, body: int, stop: int) -> None:
        """A chunk that ends after the file does was cut off, unless its length is absurd."""
        longest = self.limits.header_bytes
        if tag == SAMPLES and stream and stream.header.sample_bytes:
            count, first = self._number(body)
            if first >= self.written:
                return
            most = first - body + count * (1 + _STAMPED + stream.header.sample_bytes)
            longest = min(most, self.limits.unpacked_bytes)
        if stop - body > longest:
            raise _impossible(f"declares {stop - body:,} bytes, more than the file holds", body)

    def _pass_damage(self, start: int) -> int | None:
        """The next whole chunk's position, or None if the rest of the file is lost."""
        resume = self._find_samples(start + 1)
        if resume is None:
            self.framing.tail_bytes = len(self.content) - start
            self.framing.tail_is_zeros = len(self.content) - self.written > 16
            return None
        self.framing.skipped_bytes += resume - start
        for stream in self.framing.streams.values():
            stream.awaits_stamp = True
        return resume

    def _find_samples(self, position: int) -> int | None:
        """Search for a sample chunk of a known stream whose content agrees with its length."""
        tag_at = position
        while (tag_at := self.content.find(b"\x03\0", tag_at + 1, self.written)) >= 0:
            stream_id = int.from_bytes(self.content[tag_at + 2 : tag_at + 6], "little")
            if (stream := self.framing.streams.get(stream_id)) is None:
                continue
            for width in _WIDTHS:
                start = tag_at - width - 1
                if start < position or self.content[start] != width:
                    continue
                self.faults += 1
                if self.faults > _MOST_FAULTS:
                    return None
                try:
                    stop = tag_at + self._number(start)[0]
                    if stop <= len(self.content):
                        self._walk_samples(stream.header, *self._number(tag_at + 6), stop)
                        return start
                except _Broken:
                    continue
        return None

    def _number(self, position: int) -> tuple[int, int]:
        """A number of variable width, and the position after it."""
        content = self.content
        if position >= len(content) or (width := content[position]) not in _WIDTHS:
            raise _Broken
        end = position + 1 + width
        if end > len(content):
            raise _Broken
        return int.from_bytes(content[position + 1 : end], "little"), end


def _length_without_zeros(content: bytes) -> int:
    for end in range(len(content), 0, -(2**16)):
        start = max(end - 2**16, 0)
        if block := content[start:end].rstrip(b"\0"):
            return start + len(block)
    return 0


def _impossible(claim: str, position: int) -> Refusal:
    return Refusal(
        "impossible-length",
        f"The file is damaged: a chunk near byte {position:,} {claim}. Copy it again from the "
        "recording computer.",
    )
