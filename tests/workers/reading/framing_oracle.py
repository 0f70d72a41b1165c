"""What must hold for any bytes at all."""

import json
import struct

import numpy as np

from workers.issues import Refusal
from workers.reading.limits import Limits
from workers.reading.read import read_recording
from workers.reading.survey import survey_recording
from workers.reading.xdf import _decode, _whole_chunks
from workers.reading.xdf_framing import check_framing
from workers.simulation.xdf import MAGIC, SAMPLES, Stream, chunk, encode_xdf, length, xdf_chunks


def check_against_pyxdf(content):
    """pyxdf reads exactly the samples that the framing check passed."""
    try:
        framing = check_framing(content, Limits())
    except Refusal:
        return
    loaded = _decode(_whole_chunks(content, framing))
    for framed, stream in zip(framing.streams.values(), loaded, strict=True):
        assert len(stream["time_stamps"]) == sum(_count(content, at) for at, _ in framed.chunks)


def check_whole_reader(content, path):
    """The reader gives finite samples with every marker among them, or a refusal with a name."""
    path.write_bytes(content)
    try:
        json.dumps(survey_recording(path), allow_nan=False)
        recording = read_recording(path)
    except Refusal:
        return
    assert np.isfinite(recording.data).all()
    assert all(0 <= event.sample < recording.data.shape[1] for event in recording.events)


def unstamped_chunk(stream_id, samples, stamp=None):
    """As LabRecorder writes a regular stream: a timestamp on the first sample, or on none."""
    rows = [b"\0" + row.tobytes() for row in np.asarray(samples, "<f4")]
    if stamp is not None:
        rows[0] = struct.pack("<Bd", 8, stamp) + rows[0][1:]
    return chunk(SAMPLES, length(len(rows)) + b"".join(rows), stream_id)


def small_files():
    values = np.arange(24).reshape(12, 2) * 1.5
    signal = Stream("a", "EEG", values, np.arange(12) / 4, 4, labels=["C3", "C4"], unit="uV")
    text = Stream("b", "Markers", [["x", ""], ["y", "z"]], [0.5, 1.5], format="string")
    codes = Stream("c", "Markers", [[769]], [1.0], format="int32", clock_offsets=[(0, 0), (5, 0)])
    yield encode_xdf([signal, text, codes], chunk_s=1)
    yield encode_xdf([text]).replace(b"<name>b", b"<name>&").replace(b"Markers", b"<\xe9arker")
    headers = MAGIC + b"".join(list(xdf_chunks([signal]))[:2])
    yield headers + unstamped_chunk(1, values[:4], 1.0) + unstamped_chunk(1, values[4:]) + bytes(20)


def _count(content, start):
    at = start + 1 + content[start] + 6
    return int.from_bytes(content[at + 1 : at + 1 + content[at]], "little")
