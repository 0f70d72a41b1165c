"""XDF files: whole chunks go to pyxdf, and what comes back is put on the recorder's clock."""

import io
import struct
from pathlib import Path

import numpy as np
import pyxdf

from workers.issues import Issue, Refusal
from workers.reading.clocks import synchronise
from workers.reading.limits import Limits, size_text
from workers.reading.streams import Source, Stream
from workers.reading.wording import counted, listed
from workers.reading.xdf_framing import MAGIC, STREAM_HEADER, FramedStream, Framing, check_framing


def read_xdf(path: Path, limits: Limits) -> Source:
    content = path.read_bytes()
    framing = check_framing(content, limits)
    if not framing.streams:
        cause = "is cut off or damaged before" if _is_damaged(framing) else "ends before"
        raise Refusal(
            "no-streams",
            f"The file {cause} its first stream, so it holds no EEG. Check that the streams are "
            "ticked in the recorder, and record the run again.",
        )
    whole = _whole_chunks(content, framing)
    del content
    loaded = _decode(whole)
    streams = [
        _stream(stream_id, framed, samples)
        for (stream_id, framed), samples in zip(framing.streams.items(), loaded, strict=True)
    ]
    return Source("XDF", streams, _framing_issues(framing))


def _whole_chunks(content: bytes, framing: Framing) -> io.BytesIO:
    """The file with only its whole sample chunks, under headers that are sure to parse."""
    whole, view = io.BytesIO(), memoryview(content)
    whole.write(MAGIC)
    for stream_id, stream in framing.streams.items():
        xml = stream.header.bare_xml()
        whole.write(struct.pack("<BIHI", 4, len(xml) + 6, STREAM_HEADER, stream_id) + xml)
        whole.writelines(view[start:stop] for start, stop in stream.chunks)
    whole.seek(0)
    return whole


def _decode(whole: io.BytesIO) -> list[dict]:
    with np.errstate(all="ignore"):  # pyxdf works out a rate from stamps that may be damaged
        return pyxdf.load_xdf(whole, synchronize_clocks=False, dejitter_timestamps=False)[0]


def _stream(stream_id: int, framed: FramedStream, samples: dict) -> Stream:
    header = framed.header
    values = np.asarray(samples["time_series"], dtype=None if header.sample_bytes else object)
    clock = synchronise(samples["time_stamps"], framed.offsets)
    whose = f'stream "{header.name}"'
    issues = []
    if header.repairs:
        message = f"The header of {whose} was read in spite of {listed(header.repairs)}."
        issues.append(Issue("header-repaired", message, "note"))
    if clock.screened:
        message = (
            f"Ignored {counted(clock.screened, 'wild clock offset')} among the "
            f"{len(framed.offsets)} of {whose}."
        )
        issues.append(Issue("clock-offsets-screened", message))
    if clock.resets:
        message = (
            f"The clock of {whose} had {counted(clock.resets, 'reset')}. Each stretch was "
            "synchronised on its own."
        )
        issues.append(Issue("clock-reset", message))
    return Stream(
        stream_id,
        header.name,
        header.type,
        header.sfreq,
        header.channels,
        values.reshape(-1, len(header.channels)),
        clock.stamps,
        clock_error_s=clock.error_s,
        simulated=header.simulated,
        issues=tuple(issues),
    )


def _is_damaged(framing: Framing) -> bool:
    return bool(framing.tail_bytes or framing.skipped_bytes or framing.unreadable_streams)


def _framing_issues(framing: Framing) -> list[Issue]:
    issues = []
    unfinished = [f'"{s.header.name}"' for s in framing.streams.values() if not s.has_footer]
    if framing.tail_bytes:
        how = "ends in zeros" if framing.tail_is_zeros else "is cut off"
        message = (
            f"The file {how}, as after a crash or an unfinished copy. Every whole chunk was kept; "
            f"the last {size_text(framing.tail_bytes)} and anything recorded later are lost."
        )
        issues.append(Issue("truncated", message))
    elif unfinished:
        message = (
            f"The file has no footer for {listed(unfinished)}: the recorder did not finish it, "
            "so it may be cut off. All that it holds was kept."
        )
        issues.append(Issue("no-footer", message))
    if framing.skipped_bytes:
        message = (
            f"Skipped {size_text(framing.skipped_bytes)} of damage inside the file, with any "
            "samples and markers there. Copy the file again from the recording computer."
        )
        issues.append(Issue("damaged-chunks", message))
    if framing.unreadable_streams:
        message = (
            f"Left out {counted(len(framing.unreadable_streams), 'stream')} whose header is "
            "damaged. Copy the file again from the recording computer."
        )
        issues.append(Issue("damaged-header", message))
    return issues
