"""The same brain, as other equipment would record it, gives the same ERD."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

from tests.workers.sessions import SPECTRAL, hands
from workers.pipeline.inputs import RunInput
from workers.pipeline.session import analyse_session
from workers.reading.setup import Setup
from workers.simulation.scenario import CAP_8, CAP_64
from workers.simulation.xdf import encode_xdf

EEG, MARKERS = hands(sfreq=250).streams()
SIGNAL = EEG.samples.astype(np.float64)
OFFSETS = np.linspace(-40_000, 30_000, 8)


@pytest.fixture(scope="module")
def erd(tmp_path_factory):
    path = tmp_path_factory.mktemp("labs") / "run.xdf"

    def analysed(*streams, **setup):
        path.write_bytes(encode_xdf(streams))
        result = analyse_session([RunInput(path, "run", 1, Setup(**setup))], SPECTRAL).document
        return [result["erd"]["RH"][name][band] for name in CAP_8 for band in ("alpha", "beta")]

    return analysed


@pytest.fixture(scope="module")
def usual(erd):
    return erd(EEG, MARKERS)


def at_rate(rate):
    samples = resample_poly(SIGNAL, rate, 250)
    return {"samples": samples, "rate": rate, "stamps": 1000 + np.arange(len(samples)) / rate}


def with_hum(hz, peak_uv):
    return SIGNAL + np.outer(np.sin(2 * np.pi * hz * EEG.stamps), np.linspace(0.5, 1, 8) * peak_uv)


EQUIPMENT = {
    "128 Hz": (at_rate(128), {}),
    "512 Hz": (at_rate(512), {}),
    "average-referenced float32": ({"samples": SIGNAL - SIGNAL.mean(axis=1, keepdims=True)}, {}),
    "volts called microvolts": ({"samples": SIGNAL * 1e-6}, {}),
    "offsets and strong mains": ({"samples": with_hum(50, 2000) + OFFSETS}, {}),
    "counts": (
        {"samples": ((SIGNAL + OFFSETS) / 0.02235).round(), "format": "int32", "unit": ""},
        {"unit": 0.02235},
    ),
    "another order and spelling": (
        {"samples": SIGNAL[:, ::-1], "labels": [f"EEG {n.upper()}-REF" for n in CAP_8[::-1]]},
        {},
    ),
    "a packet counter and no labels": (
        {"samples": np.c_[np.arange(len(SIGNAL)) % 256, SIGNAL], "labels": ()},
        {"channels": [None, *CAP_8]},
    ),
}


@pytest.mark.parametrize(("changes", "setup"), EQUIPMENT.values(), ids=EQUIPMENT)
def test_the_equipment_does_not_change_the_erd(erd, usual, changes, setup):
    assert erd(replace(EEG, **changes), MARKERS, **setup) == pytest.approx(usual, abs=1.5)


def test_cues_spread_over_streams_among_other_markers_give_the_same_erd(erd, usual):
    spelt = {"LH": "{'label': 'img_left', 'trial': 1}", "RH": "OVTK_GDF_Right"}
    cues = [[spelt[marker]] for (marker,) in MARKERS.samples]
    even = replace(MARKERS, name="even", samples=cues[::2], stamps=MARKERS.stamps[::2])
    odd = replace(MARKERS, name="odd", samples=cues[1::2], stamps=MARKERS.stamps[1::2])
    keys = replace(MARKERS, name="keys", samples=[["space"]] * 16, stamps=np.add(MARKERS.stamps, 1))
    assert erd(even, keys, EEG, odd) == usual


def test_a_cue_that_comes_before_the_task_is_moved_by_the_set_up(erd, usual):
    early = replace(MARKERS, stamps=np.subtract(MARKERS.stamps, 1))
    assert erd(EEG, early, marker_offset_s=1) == usual


def test_interpolating_among_64_channels_leaves_the_erd_of_the_others(erd):
    sound, broken = (hands(channels=CAP_64, flat_channels=flat) for flat in ((), ("C1", "Oz")))
    assert erd(*broken.streams()) == pytest.approx(erd(*sound.streams()), abs=1.5)
