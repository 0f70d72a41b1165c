"""XDF files that were cut, corrupted, packed or made too large."""

import gzip
import itertools
import struct
import tracemalloc
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.workers.reading.files import (
    cues,
    eeg,
    issues,
    markers,
    refusal,
    run,
    true_cues,
    write,
)
from tests.workers.reading.framing_oracle import (
    check_against_pyxdf,
    check_whole_reader,
    small_files,
    unstamped_chunk,
)
from workers.issues import Refusal
from workers.reading.limits import Limits
from workers.reading.read import read_recording
from workers.reading.survey import survey_recording
from workers.simulation.xdf import MAGIC, SAMPLES, chunk, encode_xdf, header_xml, length, xdf_chunks

CHUNKS = list(xdf_chunks(run().streams(), chunk_s=1))
WHOLE = MAGIC + b"".join(CHUNKS)
HEADERS = MAGIC + b"".join(CHUNKS[:3])
ENDS = list(itertools.accumulate(map(len, CHUNKS), initial=len(MAGIC)))
EEG_CHUNKS = [index for index, content in enumerate(CHUNKS) if len(content) > 3000]

# Most bytes are sample values, so positions near the chunks' edges are drawn on purpose.
positions = st.integers(0, len(WHOLE) - 1) | st.builds(
    lambda end, offset: (end + offset) % len(WHOLE), st.sampled_from(ENDS), st.integers(-45, 25)
)


@pytest.fixture(scope="module")
def attempt(tmp_path_factory):
    folder = tmp_path_factory.mktemp("damage")

    def read(content):
        try:
            return read_recording(write(folder, content))
        except Refusal:
            return None

    return read


def samples_before(cut):
    return sum(len(CHUNKS[index]) // 41 for index in EEG_CHUNKS if ENDS[index + 1] <= cut)


def assert_only_written_samples(recording):
    assert np.array_equal(recording.data, run().data[:, : recording.data.shape[1]])
    assert cues(recording) == true_cues()[: len(recording.events)]


@settings(max_examples=100)
@given(positions, st.sampled_from([0, 1, 50, 5000]))
def test_a_cut_file_keeps_its_whole_chunks_and_invents_nothing(attempt, cut, zeros):
    recording = attempt(WHOLE[:cut] + bytes(zeros))
    if recording is None:
        assert samples_before(cut) == 0
        return
    assert_only_written_samples(recording)
    assert recording.data.shape[1] >= samples_before(cut)
    assert {"truncated", "no-footer"} & set(issues(recording))


@given(st.integers(0, 100_000), st.sampled_from([0, 3000]))
def test_a_cut_gzip_file_invents_nothing(attempt, cut, zeros):
    recording = attempt(gzip.compress(WHOLE, 1, mtime=0)[:cut] + bytes(zeros))
    if recording is None:
        assert cut < 10_000
    else:
        assert_only_written_samples(recording)


@pytest.mark.parametrize("zeros", [0, 4000])
def test_zeros_never_pass_for_samples_that_have_no_timestamp(attempt, zeros):
    first = HEADERS + unstamped_chunk(1, run().data.T[:300], run().stamps[0])
    second = unstamped_chunk(1, run().data.T[300:303])
    for cut in range(len(second)):
        recording = attempt(first + second[:cut].ljust(len(second) + zeros, b"\0"))
        assert np.array_equal(recording.data, run().data[:, :300])


def test_dead_channels_at_the_end_are_not_taken_for_a_zero_filled_tail(attempt):
    samples = run().data.T[:300] * (np.arange(8) < 5)
    for tail in (b"", bytes(100)):
        content = HEADERS + unstamped_chunk(1, samples + 0.0, run().stamps[0]) + tail
        assert np.array_equal(attempt(content).data, samples.T)


@settings(max_examples=100)
@given(
    st.lists(st.tuples(positions, st.binary(min_size=1, max_size=9), st.integers(0, 9)), max_size=3)
)
def test_a_corrupt_file_is_read_or_refused_by_name(attempt, edits):
    content = bytearray(WHOLE)
    for position, new, replaced in edits:
        content[position : position + replaced] = new
    recording = attempt(bytes(content))
    if recording is not None:
        assert np.isfinite(recording.data).all()
        assert all(0 <= event.sample < recording.data.shape[1] for event in recording.events)


@pytest.mark.parametrize("content", list(small_files()), ids=["plain", "odd header", "zero tail"])
def test_pyxdf_agrees_with_the_framing_check_whichever_byte_is_wrong(content, caplog):
    for position, byte in itertools.product(range(4, len(content)), b"\0\xff"):
        check_against_pyxdf(content[:position] + bytes([byte]) + content[position + 1 :])
    assert not caplog.records


def test_the_inputs_with_which_a_fuzzer_reached_new_code_are_read_or_refused(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("fuzz-corpus.zip")) as archive:
        corpus = [archive.read(name) for name in archive.namelist()]
    assert len(corpus) > 50
    for content in corpus:
        check_against_pyxdf(content)
        check_whole_reader(content, tmp_path / "run.xdf")


def test_damage_in_the_middle_costs_its_own_samples_and_moves_no_cue(attempt):
    index = EEG_CHUNKS[1]
    recording = attempt(WHOLE[: ENDS[index] + 500] + b"\xee" * 900 + WHOLE[ENDS[index] + 1400 :])
    start, stop = samples_before(ENDS[index]), samples_before(ENDS[index + 1])
    assert np.array_equal(recording.data, np.delete(run().data, slice(start, stop), axis=1))
    assert cues(recording)[-1] == (true_cues()[-1][0], true_cues()[-1][1] - (stop - start))
    assert {"damaged-chunks", "gaps"} <= set(issues(recording))


def test_after_damage_samples_are_not_dated_by_counting_on(attempt):
    samples, stamps = run().data.T, run().stamps
    chunks = [
        unstamped_chunk(1, samples[:1000], stamps[0]),
        b"\xee" + unstamped_chunk(1, samples[1000:1100])[1:],
        unstamped_chunk(1, samples[1100:1200]),
        unstamped_chunk(1, samples[1200:], stamps[1200]),
    ]
    (gap,) = attempt(HEADERS + b"".join(chunks)).gaps
    assert (gap.sample, gap.lost_s) == (1000, pytest.approx(200 / 125))


def with_header(xml):
    return MAGIC + b"".join([CHUNKS[0], chunk(2, xml, 1), *CHUNKS[2:]])


XML = header_xml(eeg()).encode()


@pytest.mark.parametrize(
    "xml",
    [
        XML.replace(b"Simulated", "Simulação".encode("latin-1")),
        XML.replace(b"Simulated", b"R&D"),
        XML.replace(b"Simulated", b"<1 ms"),
        XML.replace(b"125", b"125,000"),
        XML.replace(b'"1.0"', b'"1.0" encoding="ANSI"') + b"\0",
    ],
)
def test_a_faulty_header_gives_the_same_recording(attempt, xml):
    recording = attempt(with_header(xml))
    assert np.array_equal(recording.data, run().data)
    assert (recording.sfreq, recording.channels) == (125, tuple(eeg().labels))
    assert recording.simulated


@pytest.mark.parametrize("name", ["run.xdf", "run.xdfz", "upload"])
@pytest.mark.parametrize(
    "pack",
    [
        bytes,
        gzip.compress,
        zlib.compress,
        lambda b: gzip.compress(b[:999]) + gzip.compress(b[999:]),
    ],
)
def test_compression_is_told_by_content(tmp_path, pack, name):
    recording = read_recording(write(tmp_path, pack(WHOLE), name=name))
    assert np.array_equal(recording.data, run().data)
    assert "truncated" not in issues(recording)


REFUSED = [
    (b"", "empty-file"),
    (b"participant,score\n", "not-a-recording"),
    (bytes(4096), "not-a-recording"),
    (gzip.compress(b"a letter"), "not-a-recording"),
    (MAGIC, "no-streams"),
    (HEADERS, "empty-eeg"),
    (
        HEADERS + length(2**62) + struct.pack("<HI", SAMPLES, 1) + length(9) + b"\x08" * 99,
        "impossible-length",
    ),
    (HEADERS + chunk(SAMPLES, length(2**40) + b"\x08" * 99, 1), "impossible-length"),
    (MAGIC + length(2**62) + b"\x02\0\x01\0\0\0" + XML, "impossible-length"),
    (with_header(b'<!DOCTYPE a [<!ENTITY b "c">]>' + XML), "doctype-in-header"),
    (with_header(XML.replace(b">8<", b">2000000000<")), "too-many-channels"),
    (MAGIC + b"".join(chunk(2, XML, number) for number in range(300)), "too-many-streams"),
    (gzip.compress(WHOLE)[:-6] + b"\x01\x02\x03\x04\x05\x06", "damaged-archive"),
]


@pytest.mark.parametrize(("content", "code"), REFUSED, ids=[code for _, code in REFUSED])
def test_a_hopeless_file_is_refused_with_its_cause(tmp_path, content, code):
    assert refusal(read_recording, write(tmp_path, content)).code == code


def test_a_damaged_eeg_header_is_named_as_the_cause(tmp_path):
    path = write(tmp_path, with_header(XML.replace(b"float32", b"flo#t32")))
    assert "header is damaged" in refusal(read_recording, path).message
    assert survey_recording(path)["markers"]


@pytest.mark.parametrize(
    ("limits", "code"),
    [
        (Limits(file_bytes=9999), "too-large"),
        (Limits(header_bytes=200), "header-too-large"),
        (Limits(channels=7), "too-many-channels"),
    ],
)
def test_each_limit_has_its_own_refusal(tmp_path, limits, code):
    path = write(tmp_path, encode_xdf([eeg(), markers()]))
    assert refusal(read_recording, path, limits=limits).code == code


def test_a_file_too_large_once_unpacked_is_refused_before_it_fills_memory(tmp_path):
    path = write(tmp_path, gzip.compress(WHOLE + bytes(60 * 2**20), 1))
    tracemalloc.start()
    code = refusal(read_recording, path, limits=Limits(unpacked_bytes=50 * 2**20)).code
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert code == "too-large-unpacked"
    assert peak < 25 * 2**20
