"""Streams, channels, units and markers as real XDF files have them."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from tests.needs import ROOT
from tests.workers.reading.files import (
    beside_eeg,
    cues,
    eeg,
    issues,
    markers,
    refusal,
    run,
    trigger_line,
    true_cues,
    with_columns,
    write,
)
from workers.reading.read import read_recording
from workers.reading.setup import Setup

NAMES = tuple(eeg().labels)
LENGTH = len(run().stamps)
NOISE = np.random.default_rng(0).normal(size=(LENGTH, 20))


@pytest.fixture
def read(tmp_path):
    return lambda *streams, **setup: read_recording(write(tmp_path, *streams), Setup(**setup))


def test_a_sound_file_gives_what_was_written_and_no_issue(read):
    recording = read(eeg(), markers())
    assert np.array_equal(recording.data, run().data)
    assert (recording.sfreq, recording.channels, cues(recording)) == (125, NAMES, true_cues())
    assert (recording.issues, recording.gaps, recording.simulated) == ((), (), True)
    assert not read(eeg(simulated=False), markers()).simulated


def test_reading_xdf_imports_no_heavy_library(tmp_path):
    script = (
        "import sys, workers.reading.proposal, workers.reading.filenames, workers.reading.limits;"
        "assert 'numpy' not in sys.modules;"
        "from workers.reading.read import read_recording; read_recording(sys.argv[1]);"
        "print({'mne', 'pandas', 'scipy'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, run().write(tmp_path / "run.xdf")]
    assert subprocess.check_output(command, cwd=ROOT, text=True) == "set()\n"


def test_cues_land_on_their_samples_through_jitter_drift_and_loss(tmp_path):
    lossy = run(jitter_s=0.004, drift_ppm=400, losses=((9.0, 0.6), (20.0, 1.5)))
    recording = read_recording(lossy.write(tmp_path / "run.xdf"))
    for event, cue in zip(recording.events, lossy.cues, strict=True):
        assert cue.sample is None or abs(event.sample - cue.sample) <= 1
    assert sum(gap.lost_s for gap in recording.gaps) == pytest.approx(2.1, abs=0.03)
    assert 0.004 < recording.timing_uncertainty_s < 0.02


def test_a_marker_sent_during_a_gap_stands_at_the_gap(tmp_path):
    lossy = run(losses=((run().cues[3].sample / 125 - 1, 2.0),))
    recording = read_recording(lossy.write(tmp_path / "run.xdf"))
    assert recording.events[3].sample == recording.gaps[0].sample
    assert issues(recording)["markers-in-gap"].message.startswith("1 marker ")


@pytest.mark.parametrize(
    ("declared", "sfreq", "code", "severity"),
    [
        (128, 125, "rate-adjusted", "warning"),
        (0, 125, "rate-adjusted", "warning"),
        (250, 250, "rate-mismatch", "error"),
    ],
)
def test_a_wrong_rate_is_followed_if_small_and_bars_analysis_if_large(
    read, declared, sfreq, code, severity
):
    recording = read(eeg(rate=declared), markers())
    assert (recording.sfreq, cues(recording), recording.gaps) == (sfreq, true_cues(), ())
    assert issues(recording)[code].severity == severity
    assert "125" in issues(recording)[code].message


def test_a_clock_reset_without_offsets_bars_analysis(read):
    stamps = run().stamps - 500 * (np.arange(LENGTH) > LENGTH // 2)
    assert issues(read(eeg(stamps=stamps), markers()))["clock-jump"].severity == "error"


DECOYS = {
    "named accelerometer": beside_eeg("obci_aux", "EEG", NOISE[:, :3]),
    "unnamed accelerometer": beside_eeg("obci_eeg2", "EEG", NOISE[:, :3] / 50 + (0, 0, 1)),
    "spectrum": beside_eeg("obci_eeg3", "EEG", np.abs(NOISE)),
    "slow": beside_eeg("obci_eeg3", "EEG", NOISE[::10], stamps=run().stamps[::10]),
    "silent": beside_eeg("obci_eeg2", "EEG", 0 * NOISE),
    "empty twin": eeg(samples=np.empty((0, 8)), stamps=[]),
    "eye tracker": beside_eeg("Tobii", "Gaze", NOISE),
}


@pytest.mark.parametrize("decoy", DECOYS)
@pytest.mark.parametrize(("kind", "labels"), [("EEG", ()), ("signal", NAMES), ("Data", ())])
def test_the_eeg_is_chosen_by_content(read, decoy, kind, labels):
    recording = read(DECOYS[decoy], markers(), eeg(type=kind, labels=labels))
    assert np.array_equal(recording.data, run().data)


@pytest.mark.parametrize(
    ("twin", "key"), [({"name": "B"}, "B"), ({"type": "Data"}, "Simulated EEG/Data"), ({}, "2")]
)
def test_of_two_eeg_streams_the_setup_must_name_one(read, twin, key):
    streams = eeg(), eeg(samples=2 * run().data.T, **twin), markers()
    asked = refusal(read, *streams)
    assert asked.code == "ambiguous-eeg"
    assert f"{key} (8 channels" in asked.message
    assert np.array_equal(read(*streams, eeg_stream=key).data, 2 * run().data)


@pytest.mark.parametrize(
    ("streams", "setup", "code"),
    [
        ([markers()], {}, "no-eeg"),
        ([DECOYS["eye tracker"], markers()], {}, "no-eeg"),
        ([DECOYS["empty twin"], DECOYS["unnamed accelerometer"]], {}, "empty-eeg"),
        ([DECOYS["empty twin"], markers()], {"eeg_stream": "Simulated EEG"}, "empty-eeg"),
        ([eeg(), markers()], {"eeg_stream": "other"}, "stream-not-found"),
    ],
)
def test_a_file_without_its_eeg_is_refused(read, streams, setup, code):
    assert refusal(read, *streams, **setup).code == code


@pytest.mark.parametrize(
    "labels",
    [
        [f"EEG {n.upper()}-REF" for n in NAMES],
        [f"{n}.." for n in NAMES],
        [f"{n}-Oz" for n in NAMES],
    ],
)
def test_labels_are_normalised(read, labels):
    assert read(eeg(labels=labels), markers()).channels == NAMES


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"labels": ()}, "no-channel-names"),
        ({"labels": [f"EXG Channel {i}" for i in range(8)]}, "no-channel-names"),
        ({"labels": NAMES[:5]}, "no-channel-names"),
        ({"labels": (*NAMES[:7], "C3")}, "duplicate-channels"),
        (
            {"name": "openbci_eeg", "labels": ["Fp1", "Fp2", "C3", "C4", "T5", "T6", "O1", "O2"]},
            "default-channel-names",
        ),
    ],
)
def test_doubtful_labels_bar_analysis_until_the_setup_names_the_channels(read, changes, code):
    doubtful = read(eeg(**changes), markers())
    assert issues(doubtful)[code].severity == "error"
    assert (len(set(doubtful.channels)), cues(doubtful)) == (8, true_cues())
    named = read(eeg(**changes), markers(), channels=(None, *NAMES[1:]))
    assert named.channels == NAMES[1:]
    assert np.array_equal(named.data, run().data[1:])
    assert all(issue.severity == "note" for issue in named.issues)


def test_a_setup_for_another_number_of_channels_bars_analysis(read):
    assert issues(read(eeg(), markers(), channels=NAMES[:7]))["channel-count"].severity == "error"


def test_a_channel_stored_twice_is_kept_once(read):
    recording = read(with_columns(run().data[3], labels=[NAMES[3]]), markers())
    assert recording.channels == NAMES
    assert issues(recording)["duplicate-channels"].severity == "note"


@pytest.mark.parametrize("labels", [(), ["Packet", "Time", "AccX", "TRG", "HEOG"]])
def test_other_sensors_are_kept_out_by_label_or_by_content(read, labels):
    others = [np.arange(LENGTH) % 256, run().stamps, NOISE[:, 0] / 100, trigger_line()]
    stream = with_columns(*others, *([20 * NOISE[:, 1]] if labels else []), labels=labels)
    assert np.array_equal(read(stream, markers()).data, run().data)


def test_a_counter_that_the_setup_calls_an_electrode_is_kept_out(read):
    recording = read(with_columns(np.arange(LENGTH) % 256), markers(), channels=(*NAMES, "Oz"))
    assert recording.channels == NAMES
    assert "Oz (channel 9) is a counter" in issues(recording)["not-eeg-channels"].message


def test_flat_and_railed_electrodes_stay_for_preprocessing_to_judge(read):
    stream = with_columns(np.zeros(LENGTH), np.full(LENGTH, -187_500), labels=["O1", "O2"])
    assert read(stream, markers()).channels == (*NAMES, "O1", "O2")


@pytest.mark.parametrize(
    ("factor", "header", "given", "code"),
    [
        (1e-6, "V", None, None),
        (1e-3, "millivolts", None, None),
        (1e3, "nV", None, None),
        (1e-6, "microvolts", None, "unit-corrected"),
        (1, "V", None, "unit-corrected"),
        (1e-3, "", None, "unit-assumed"),
        (1, "V", "uV", None),
        (1 / 0.02235, "", 0.02235, None),
    ],
)
def test_values_become_microvolts_whatever_the_offset(read, factor, header, given, code):
    microvolts = run().data.astype(float) + 40_000
    stream = eeg(samples=microvolts.T * factor, unit=header, format="double64")
    recording = read(stream, markers(), unit=given)
    assert np.allclose(recording.data, microvolts, rtol=0, atol=1e-6)
    assert list(issues(recording)) == ([code] if code else [])


@pytest.mark.parametrize(("factor", "given"), [(1000, None), (1, "V"), (1, "nV")])
def test_an_implausible_amplitude_is_reported(read, factor, given):
    recording = read(eeg(samples=run().data.T * factor), markers(), unit=given)
    assert list(issues(recording)) == ["implausible-amplitude"]


def test_values_that_are_no_numbers_become_a_gap_or_a_flat_channel(read):
    samples = run().data.T.copy()
    samples[1000:1100], samples[:, 2] = np.nan, np.inf
    recording = read(eeg(samples=samples), markers())
    (gap,) = recording.gaps
    assert (gap.sample, gap.uncertainty_s) == (1050, 0.4)
    assert np.isfinite(recording.data).all()
    assert not recording.data[2].any()
    assert np.array_equal(recording.data[3, 1100:], run().data[3, 1100:])


@pytest.mark.parametrize("filler", [np.nan, 0])
def test_single_empty_samples_are_bridged_and_cost_no_trial(read, filler):
    samples = run().data.T + np.linspace(-30_000, 40_000, 8)
    recording = read(eeg(samples=np.where(np.arange(LENGTH)[:, None] % 100, samples, filler)))
    assert recording.gaps == ()
    assert np.abs(recording.data - samples.T).max() < 100
    assert "bridged" in issues(recording)["missing-values"].message


CODES = [{"left": 769, "right": 770}.get(marker, 768) for marker, _ in true_cues()]
CODED_CUES = [(str(code), sample) for code, (_, sample) in zip(CODES, true_cues(), strict=True)]
CODED = markers(samples=[[code] for code in CODES], format="int32")


@pytest.mark.parametrize(
    "stream",
    [
        CODED,
        replace(CODED, format="float32", rate=125),
        replace(CODED, name="task", type="misc"),
        markers(samples=[[f"{code:.12f}"] for code in CODES], rate=50),
        markers(samples=[[f"S{code}", ""] for code in CODES]),
        markers(samples=[[f'{{"code": {code}, "trial": {i}}}'] for i, code in enumerate(CODES)]),
        beside_eeg("TTL", "Markers", trigger_line()[:, None]),
        None,
    ],
)
def test_every_form_of_marker_gives_the_same_events(read, stream):
    streams = [eeg(), stream] if stream else [with_columns(trigger_line(), labels=["STI 014"])]
    assert cues(read(*streams)) == CODED_CUES


def test_the_raw_text_of_a_marker_is_kept(read):
    event = read(eeg(), markers(samples=[["S  7"]] * len(CODES))).events[0]
    assert (event.marker, event.raw, event.stream) == ("7", "S  7", "Simulated markers")


def test_a_cue_sent_by_two_routes_makes_one_event(read):
    recording = read(with_columns(trigger_line(), labels=["Trigger"]), CODED)
    assert cues(recording) == CODED_CUES
    assert "duplicate-markers" in issues(recording)


def test_the_setup_chooses_among_marker_streams(read):
    streams = eeg(), markers(), replace(CODED, name="codes")
    assert sorted(cues(read(*streams))) == sorted(true_cues() + CODED_CUES)
    assert cues(read(*streams, marker_stream="codes")) == CODED_CUES
    assert issues(read(*streams, marker_stream="other"))["stream-not-found"].severity == "error"


def test_markers_outside_the_eeg_are_counted_and_never_clamped(read):
    stamps = [run().stamps[0] - 0.1, *markers().stamps[1:-1], run().stamps[-1] + 0.1]
    recording = read(eeg(), markers(stamps=stamps))
    assert cues(recording) == true_cues()[1:-1]
    assert "2 markers" in issues(recording)["markers-outside"].message


@pytest.mark.parametrize(
    ("shift", "name", "cause"),
    [(1.6e9, "obci_eeg1", "OpenBCI GUI"), (-900, "openvibeSignal", "OpenViBE")],
)
def test_markers_that_are_all_outside_bar_analysis_with_the_likely_cause(read, shift, name, cause):
    issue = issues(read(eeg(name=name, stamps=run().stamps + shift), markers()))["markers-outside"]
    assert issue.severity == "error"
    assert cause in issue.message


def test_a_file_without_markers_can_be_inspected_but_not_analysed(read):
    assert issues(read(eeg()))["no-markers"].severity == "error"
