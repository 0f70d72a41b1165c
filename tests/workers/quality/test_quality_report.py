import json
from dataclasses import replace

import numpy as np
import pytest

from tests.needs import SHARED
from tests.workers.sessions import hands, protocol_with
from workers.pipeline.inputs import RunInput
from workers.quality.check import check_run
from workers.quality.traces import read_window
from workers.reading.setup import load_setup
from workers.simulation.scenario import CAP_16, hand_effects

NEUROW = protocol_with("neurow", trials={"duration_s": 3, "before_s": 0.75})


@pytest.fixture
def check(tmp_path):
    def checked(run, **decisions):
        return check_run(RunInput(run.write(tmp_path / "run.xdf"), "run", 1, **decisions), NEUROW)

    return checked


def test_a_sound_run_is_called_good(check):
    report = check(hands()).report
    assert (report["grade"], report["findings"]) == ("good", [])
    assert "16 of 16 trials" in report["verdict"]
    assert (report["mains"]["hz"], report["mains"]["source"]) == (50, "detected")
    assert report["simulated"]
    places = {channel["name"]: (channel["x"], channel["y"]) for channel in report["channels"]}
    assert places["C3"][0] < 0 < places["Fz"][1]
    assert json.loads(json.dumps(report, allow_nan=False)) == report


@pytest.mark.parametrize(
    ("faults", "grade", "words"),
    [
        ({"flat_channels": ("C3",)}, "check", "C3 is bad"),
        ({"flat_channels": ("C3", "C4", "Cz")}, "repeat", "3 of 8 channels are bad"),
        ({"losses": [(9 + 10.6 * n, 0.6) for n in range(7)]}, "repeat", "signal was lost"),
        ({"mains_uv": 200}, "check", "ground and reference"),
        ({"markers": {"LH": "2", "RH": "3"}}, "unusable", "2 (8×)"),
        ({"trials_per_class": {"LH": 10, "RH": 3}}, "check", "only 3 RH"),
        ({"trials_per_class": 3}, "check", "the protocol plans 9"),
    ],
)
def test_the_verdict_leads_with_the_worst_fault(check, faults, grade, words):
    report = check(hands(**faults)).report
    assert report["grade"] == grade
    assert words in report["verdict"]


def test_a_trial_that_staff_exclude_by_its_cue_shows_as_rejected(check):
    third = check(hands()).report["trials"][2]
    quality = check(hands(), excluded_cues=frozenset({third["cue"]}))
    assert quality.report["trial_counts"][third["task"]]["dropped"] == {"staff": 1}
    assert quality.report["grade"] == "good"
    window = read_window(quality.traces.__getitem__, "clean", third["time_s"], third["time_s"] + 1)
    assert [(span["number"], span["reason"]) for span in window["rejected"]] == [(3, "staff")]


def test_raw_and_cleaned_traces_share_one_time_axis_across_a_gap(check):
    run = hands(losses=((20, 3),), offset_uv=30_000)
    run.data[0, 50 * 125 : 50 * 125 + 5] += 500
    traces = check(run).traces
    for signal in ("raw", "clean"):
        window = read_window(traces.__getitem__, signal, 15, 55, 4000, ["F3"])
        peak_s = window["start_s"] + np.argmax(window["high"][0]) * window["step_s"]
        assert peak_s == pytest.approx(50.02, abs=0.04)
        assert window["gaps"] == [pytest.approx({"time_s": 20, "lost_s": 3}, abs=0.02)]


def with_activity(run, task, rows, make):
    data = run.data.copy()
    for cue in run.cues:
        if cue.task == task:
            data[rows, cue.sample : cue.sample + 375] += make(np.arange(375) / 125)
    return replace(run, data=data)


def glance(times):
    return np.outer([25, -25], (times > 0.3) & (times < 1.5))


def clench(times):
    return np.random.default_rng(0).normal(0, 12, (2, len(times)))


@pytest.mark.parametrize(
    ("rows", "make", "kind"), [([0, 2], glance, "eye"), ([3, 6], clench, "muscle")]
)
def test_eye_or_muscle_activity_in_one_class_is_warned_of(check, rows, make, kind):
    report = check(with_activity(hands(trials_per_class=20), "RH", rows, make)).report
    assert [finding["code"] for finding in report["findings"]] == [f"{kind}-activity-differs"]
    assert "in RH trials than in LH trials" in report["verdict"]


@pytest.mark.parametrize("seed", range(3))
def test_imagery_and_chance_blinks_raise_no_such_warning(check, seed):
    run = hands(seed=seed, channels=CAP_16, effects=hand_effects(-60, -50), trials_per_class=20)
    assert [each["differs"] for each in check(run).report["artefacts"]] == [False, False]


@pytest.mark.shared
def test_the_real_run_that_lost_a_minute_should_be_repeated():
    folder = SHARED / "openbci"
    run = RunInput(folder / "run-02.xdf", "run-02", 1, load_setup(folder / "setup.yaml"))
    report = check_run(run, protocol_with()).report
    assert report["grade"] == "repeat"
    assert report["lost_s"] > 30
