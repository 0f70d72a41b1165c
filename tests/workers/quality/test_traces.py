import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workers.issues import Refusal
from workers.quality.traces import Trace, pack_traces, read_window

SFREQ = 250.0
DATA = np.random.default_rng(0).normal(0, 20, (16, 150_003)).astype(np.float32)
MARKS = {"duration_s": 600.012, "bad": [], "cues": [], "rejected": [], "gaps": []}
FILES = pack_traces({"raw": Trace(DATA, SFREQ, [f"E{n}" for n in range(16)], 100)}, MARKS)


@given(st.floats(-50, 650), st.floats(0.001, 1e4), st.integers(1, 4000))
def test_each_point_is_the_extremes_of_its_samples_read_from_few_files(start_s, length_s, width):
    loaded = []
    window = read_window(
        lambda name: loaded.append(name) or FILES[name],
        "raw",
        start_s,
        start_s + length_s,
        width,
        ["E7"],
    )
    first, step = round(window["start_s"] * SFREQ), round(window["step_s"] * SFREQ)
    low, high = np.array(window["low"][0]), np.array(window["high"][0])
    assert len(loaded) <= 4
    assert 1 <= len(low) <= width + 1
    assert window["start_s"] <= max(start_s, 0) + 1e-9
    assert window["stop_s"] >= min(start_s + length_s, 600.012) - 1e-9
    whole = DATA[7, first : first + (len(low) - 1) * step].reshape(-1, step)
    shift = whole[:1].min(axis=1) - low[:1] if len(whole) else 0
    np.testing.assert_allclose(low[:-1] + shift, whole.min(axis=1), atol=0.02)
    np.testing.assert_allclose(high[:-1] + shift, whole.max(axis=1), atol=0.02)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("../raw", 0, 1), "ask for raw"),
        (("raw", 5, 5), "later"),
        (("raw", 0, float("nan")), "later"),
        (("raw", 0, 1, 10**9), "width"),
        (("raw", 0, 1, 10, ["C9"]), "no channel C9"),
    ],
)
def test_an_impossible_window_is_refused(arguments, words):
    with pytest.raises(Refusal, match=words):
        read_window(FILES.__getitem__, *arguments)
