import json
from dataclasses import replace

import numpy as np
import pytest

from tests.workers.reading.files import (
    eeg,
    markers,
    refusal,
    run,
    trigger_line,
    with_columns,
    write,
)
from workers.protocols.design import TaskClass
from workers.reading.electrodes import ELECTRODES
from workers.reading.proposal import PRESETS, equipment_changes, matching_presets, propose_setup
from workers.reading.read import read_recording
from workers.reading.setup import Setup
from workers.reading.survey import survey_recording

LENGTH = len(run().stamps)
CLASSES = (
    TaskClass(id="LH", side="left", markers=("769",)),
    TaskClass(id="RH", side="right"),
    TaskClass(id="TH"),
)


@pytest.fixture
def survey(tmp_path):
    def through_json(*streams):
        return json.loads(json.dumps(survey_recording(write(tmp_path, *streams)), allow_nan=False))

    return through_json


def test_a_survey_shows_streams_channels_and_markers_with_counts(survey):
    found = survey(
        with_columns(np.zeros(LENGTH), np.full(LENGTH, 187_500), trigger_line()), markers()
    )
    assert [stream["role"] for stream in found["streams"]] == ["eeg", "markers"]
    assert [(c["kind"], c["state"]) for c in found["streams"][0]["channels"][7:10]] == [
        ("eeg", "live"),
        ("eeg", "flat"),
        ("eeg", "railed"),
    ]
    counts = {(row["stream"], row["marker"]): row["count"] for row in found["markers"]}
    assert counts["Simulated markers", "left"] == counts["Ch11", "769"] == 2
    assert found["issues"][0]["code"] == "no-channel-names"
    assert found["simulated"]


@pytest.mark.parametrize(
    ("mains_hz", "mains_uv", "expected"), [(50, 10, 50), (60, 10, 60), (50, 0, None)]
)
def test_the_mains_is_proposed_only_if_it_shows(survey, mains_hz, mains_uv, expected):
    streams = run(mains_hz=mains_hz, mains_uv=mains_uv, sfreq=250).streams()
    assert propose_setup(survey(*streams)).setup.mains_hz == expected


def test_an_ambiguous_file_is_surveyed_and_gets_a_choice_to_check(survey):
    found = survey(eeg(name="A"), eeg(name="B"), markers())
    assert (found["eeg_stream"], found["issues"][0]["code"]) == (None, "ambiguous-eeg")
    proposal = propose_setup(found)
    assert proposal.setup.eeg_stream == "A"
    assert "A and B" in proposal.notes[0]


def test_a_file_without_eeg_gets_no_proposal(survey):
    assert propose_setup(survey(markers())).setup == Setup()


def test_sound_labels_are_left_to_the_file(survey):
    proposal = propose_setup(survey(eeg(name="obci_eeg1"), markers()), CLASSES)
    assert (proposal.setup.channels, proposal.setup.unit) == (None, "uV")
    assert proposal.setup.markers == {"left": "LH", "right": "RH"}
    assert proposal.notes == ("No marker is known for TH. Choose from the file's markers.",)


def test_numbers_are_never_guessed_to_be_classes(survey):
    coded = markers(samples=[["769.0"], ["2"]], stamps=markers().stamps[:2])
    assert propose_setup(survey(eeg(), coded), CLASSES).setup.markers == {"769": "LH"}


def test_a_recognised_device_gets_its_cap_and_the_proposal_reads_the_file(survey, tmp_path):
    motion = np.random.default_rng(0).normal(size=(6, LENGTH))
    stream = with_columns(*motion, np.full(LENGTH, 93.3), np.arange(LENGTH), np.ones(LENGTH))
    found = survey(replace(stream, name="UN-2019.05.51"), markers())
    proposal = propose_setup(found)
    assert proposal.preset == matching_presets(found)[0].id == "unicorn"
    assert any("Check each against your wiring" in note for note in proposal.notes)
    recording = read_recording(tmp_path / "run.xdf", proposal.setup)
    assert recording.channels == PRESETS["unicorn"].channels
    assert np.array_equal(recording.data, run().data)


def test_a_cyton_that_streams_counts_is_proposed_its_scale(survey):
    counts = eeg(name="OpenBCI", labels=(), samples=run().data.T * 3 / 0.02235)
    assert propose_setup(survey(counts)).setup.unit == pytest.approx(0.02235, rel=1e-3)


def test_an_unknown_device_gets_names_only_from_a_preset_that_fits(survey):
    found = survey(eeg(labels=()), markers())
    assert propose_setup(found).setup.channels is None
    assert propose_setup(found, preset="openbci-cyton").setup.channels[2:4] == ("C3", "C4")
    assert refusal(propose_setup, found, preset="liveamp").code == "preset-does-not-fit"


@pytest.mark.parametrize("preset", PRESETS.values(), ids=PRESETS)
def test_a_preset_names_each_electrode_once(preset):
    assert len(set(preset.channels) & ELECTRODES) == len(preset.channels)


@pytest.mark.parametrize(
    ("stream", "change"),
    [
        (eeg(labels=[label.upper() for label in eeg().labels]), None),
        (eeg(name="B"), 'called "B"'),
        (eeg(rate=128), "128 Hz"),
        (with_columns(run().data[0]), "9 channels"),
        (eeg(labels=eeg().labels[::-1]), "labels differ"),
    ],
)
def test_a_later_file_is_checked_against_the_first(survey, stream, change):
    changes = equipment_changes(survey(eeg())["signature"], survey(stream)["signature"])
    assert [change in sentence for sentence in changes] == ([True] if change else [])
