import json

import pytest

from tests.needs import SHARED
from tests.workers.reading.files import cues, issues, refusal
from workers.reading.read import read_recording
from workers.reading.setup import load_setup

pytestmark = pytest.mark.shared


@pytest.mark.parametrize(
    ("name", "repair"),
    [
        ("clean.xdf", None),
        ("short-gap.xdf", "gaps"),
        ("packet-loss.xdf", "gaps"),
        ("fixed-rate-markers.xdf", "marker-rate-ignored"),
        ("bad-clock-offset.xdf", "clock-offsets-screened"),
        ("empty-twin-stream.xdf", "empty-streams"),
        ("int-markers.xdf", "numeric-markers"),
        ("latin1-header.xdf", "header-repaired"),
        ("cut-in-sample.xdf", "truncated"),
        ("gzip.xdfz", "compressed"),
    ],
)
def test_every_cue_lands_within_its_tolerance_and_the_repair_shows(name, repair):
    expected = json.loads((SHARED / "cases" / "expected.json").read_text())[name]
    recording = read_recording(SHARED / "cases" / name)
    found = [cue for cue in cues(recording) if cue[0] in dict(expected["cues"])]
    tolerance = expected["tolerance"]
    assert found == [(marker, pytest.approx(at, abs=tolerance)) for marker, at in expected["cues"]]
    assert repair in issues(recording) if repair else not recording.issues


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("damaged/empty-eeg.xdf", "empty-eeg"),
        ("damaged/header-only.xdf", "empty-eeg"),
        ("damaged/zero-bytes.xdf", "empty-file"),
        ("formats/empty_streams.xdf", "no-eeg"),
        ("formats/brainvision/test.eeg", "missing-companion"),
        ("formats/eeglab/eeglab_data.fdt", "missing-companion"),
    ],
)
def test_a_file_without_eeg_is_refused_with_its_true_cause(name, code):
    assert refusal(read_recording, SHARED / name).code == code


@pytest.mark.parametrize(
    ("name", "shape", "n_events", "codes"),
    [
        ("damaged/rate-51-declared-125.xdf", (15, 45465), 242, {"rate-mismatch"}),
        ("damaged/truncated.xdf", (15, 2760), 0, {"truncated", "no-markers"}),
        ("formats/clock_resets.xdf", (8, 27815), 175, {"clock-reset", "gaps", "rate-mismatch"}),
        ("formats/minimal.xdf", (3, 9), 8, {"too-short", "markers-outside"}),
        ("formats/twochannel_string_marker.xdf", (64, 1), 1, {"too-short"}),
        ("formats/unity_gtec.xdf", (16, 34320), 652, {"no-footer"}),
        ("formats/brainvision/test.vhdr", (26, 7900), 13, {"not-eeg-channels"}),
        ("formats/eeglab/eeglab_data.set", (30, 30504), 154, {"not-eeg-channels"}),
        ("physionet/S001R04.edf", (64, 20000), 30, {"channels-renamed"}),
    ],
)
def test_a_real_file_is_read_with_its_faults_named(name, shape, n_events, codes):
    recording = read_recording(SHARED / name)
    assert (recording.data.shape, len(recording.events)) == (shape, n_events)
    assert codes <= set(issues(recording))


def openbci(number):
    folder = SHARED / "openbci"
    return read_recording(folder / f"run-{number:02}.xdf", load_setup(folder / "setup.yaml"))


def trials_clear_of_gaps(recording):
    onsets = [event.sample / 125 for event in recording.events if event.marker in ("1", "2", "3")]
    gaps = [(gap.sample / 125, gap.uncertainty_s) for gap in recording.gaps]
    assert len(onsets) == 30
    return sum(all(at + by < t - 1 or at - by > t + 3 for at, by in gaps) for t in onsets)


@pytest.mark.parametrize("number", range(3, 12))
def test_bursty_openbci_runs_keep_their_trials(number):
    recording = openbci(number)
    assert trials_clear_of_gaps(recording) >= 0.85 * 30
    assert 0.1 < recording.timing_uncertainty_s < 0.5
    assert recording.sfreq == 125
    assert ("gaps" in issues(recording)) == (number in (4, 7))


def test_the_losses_of_a_bad_openbci_run_are_reported():
    recording = openbci(2)
    # Its 24,220 samples are 193.8 s of signal, recorded over 259.5 s.
    assert sum(gap.lost_s for gap in recording.gaps) == pytest.approx(65.7, abs=3)
    assert trials_clear_of_gaps(recording) < 20
