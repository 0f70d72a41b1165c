import json
from datetime import date

import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest

from backend.answers.instruments import instrument_of, set_wording
from backend.exports.snapshots import freeze
from backend.models import Study
from backend.participants.sessions import date_session, decide_session
from backend.recordings.decisions import decide
from backend.recordings.intake import receive_file
from backend.recordings.reports import load_report
from backend.recordings.setups import create_setup
from backend.studies.creation import rename
from tests.cast import run_jobs
from tests.examples.forms import consent, fill
from tests.examples.uploads import run_file
from tests.exports import FORMULA, bids_errors, content_of, exported, recorded, tables_of, unpacked
from tests.needs import SHARED
from tests.responses import searchable
from workers.reading.read import read_recording
from workers.reading.setup import load_setup


def runs_in(root):
    return mne_bids.find_matching_paths(root, extensions=".vhdr")


def read_back(path):
    """The run, and its events' samples by kind, as another lab would get them."""
    raw = mne_bids.read_raw_bids(path, verbose="error")
    events, ids = mne.events_from_annotations(raw, regexp=None, verbose="error")
    return raw, {name: events[events[:, 2] == code, 0].tolist() for name, code in ids.items()}


def samples_of(recording, marker):
    return [event.sample for event in recording.events if event.marker == marker]


def tsv(path):
    return pd.read_csv(path, sep="\t")


def test_a_simulated_study_is_valid_bids_and_reads_back_the_same(lab, tmp_path):
    Study.objects.update(simulated=True)
    rename(lab.pi, lab.cohort, f"{FORMULA}\tand\nmore")
    faults = {"flat_channels": ("P4",), "losses": ((30.0, 3.0),)}
    recorded(lab, lab.participant, **faults)
    recorded(lab, lab.participant, seed=1, position=2)
    for session, day in zip(lab.participant.sessions.all(), (3, 9), strict=True):
        date_session(lab.pi, session, date(2024, 5, day))
    fill(lab.participant, "demographics.first", age=95)
    fill(lab.participant, "edinburgh-7.first")
    fill(lab.participant, f"nasa-tlx.after-{lab.session.condition}")

    root = unpacked(exported(lab, "bids"), tmp_path / "bids")

    assert bids_errors(root) == []
    (tmp_path / "run.xdf").write_bytes(run_file(0, 6, **faults))
    original = read_recording(tmp_path / "run.xdf")
    first, second = sorted(runs_in(root), key=lambda path: path.session != lab.session.condition)
    raw, events = read_back(first)
    assert len(events["LH"] + events["RH"]) > 9
    assert events["LH"] == samples_of(original, "img_left")
    assert events["RH"] == samples_of(original, "img_right")
    assert events["trial-start"] == events["RS"] == samples_of(original, "Start_trial")
    assert events["BAD_ACQ_SKIP"] == [gap.sample for gap in original.gaps] != []
    np.testing.assert_allclose(raw.get_data() * 1e6, original.data, rtol=1e-6, atol=1e-4)
    assert (tuple(raw.ch_names), raw.info["bads"]) == (original.channels, ["P4"])
    days = [each.info["meas_date"].date() for each in (raw, read_back(second)[0])]
    assert days == [date(1910, 1, 1), date(1910, 1, 7)]

    (person,) = tsv(root / "participants.tsv").to_dict("records")
    assert (person["age"], person["sex"], person["site"]) == (89, "F", "site1")
    assert person["cohort"] == f"'{FORMULA} and more"
    assert tsv(root / "phenotype/demographics_first_v1.tsv").item_age.tolist() == [89]
    assert all(tsv(path).simulated.all() for path in root.glob("phenotype/*.tsv"))
    assert "simulated" in json.loads((root / "dataset_description.json").read_text())["Name"]
    assert (
        person["participant_id"] in tables_of(exported(lab, "csv"))["participants"].bids_id.values
    )


@pytest.mark.shared
def test_real_recordings_are_valid_bids_and_read_back_the_same(lab, tmp_path):
    setup = load_setup(SHARED / "openbci/setup.yaml")
    files = [SHARED / "openbci" / name for name in ("run-03.xdf", "run-04.xdf")]
    consent(lab, shares_data=True)
    uploaded = [receive_file(lab.staff, lab.session, f.name, f.read_bytes()) for f in files]
    run_jobs()
    uploaded[0].refresh_from_db()
    create_setup(lab.staff, lab.site, "Cyton", setup, recording=uploaded[0])
    run_jobs()

    export = exported(lab, "bids")
    root = unpacked(export, tmp_path / "bids")

    assert bids_errors(root) == []
    assert not export.simulated
    for file, path in zip(files, sorted(runs_in(root), key=str), strict=True):
        original, (raw, events) = read_recording(file, setup), read_back(path)
        for marker, task in setup.markers.items():
            assert events[task] == samples_of(original, marker) != []
        np.testing.assert_allclose(raw.get_data() * 1e6, original.data, rtol=1e-6, atol=1e-4)
        assert raw.info["sfreq"] == pytest.approx(original.sfreq)
    header = files[0].read_bytes()[:4000].decode("latin-1")
    shared = searchable(content_of(export))
    for tag in ("hostname", "uid", "source_id", "name"):
        assert header.split(f"<{tag}>")[1].split("<")[0] not in shared


def test_it_holds_only_those_who_share_and_nothing_that_names_them(lab, tmp_path):
    miq = instrument_of(lab.study, "miq-3")
    set_wording(lab.pi, lab.study, miq, "en", "Bought", {"q1": "Licensed words"})
    recorded(lab, lab.participant)
    recorded(lab, lab.other_participant, shares=False, seed=1)
    for person in (lab.participant, lab.other_participant):
        fill(person, "demographics.first")
        fill(person, "miq-3.first")

    export = exported(lab, "bids")

    root = unpacked(export, tmp_path)
    assert len(runs_in(root)) == len(tsv(root / "phenotype/miq-3_first_v1.tsv")) == 1
    assert list(export.file.participants.all()) == [lab.participant]
    text, person = searchable(content_of(export)), lab.participant
    assert "item_q1" in text
    for secret in ("Private", "private@", "Licensed", person.code, str(person.pk), lab.site.name):
        assert secret not in text


def test_excluded_sessions_and_runs_stay_out_and_a_snapshot_keeps_its_own_decisions(lab, tmp_path):
    first = recorded(lab, lab.participant)
    second = recorded(lab, lab.participant, seed=1, position=2)
    cue = next(trial["cue"] for trial in load_report(first)["trials"] if trial["task"] == "LH")
    decide(lab.staff, first, "exclude_trial", "A sneeze", cue=cue)
    run_jobs()
    snapshot = freeze(lab.pi, lab.study, "Paper")
    decide(lab.staff, first, "include_trial", "Not a sneeze", cue=cue)
    decide(lab.staff, first, "exclude_run", "Loose cap")
    decide_session(lab.pi, second.session, "excluded", "Asleep")
    run_jobs()

    assert exported(lab, "bids").job.error_code == "nobody-shares"
    root = unpacked(exported(lab, "bids", snapshot), tmp_path)
    assert len(runs_in(root)) == 2
    events = tsv(next(root.glob(f"*/ses-{lab.session.condition}/eeg/*_events.tsv")))
    assert events[events.dropped == "staff"]["sample"].tolist() == [cue]


def test_a_frozen_run_that_proves_to_be_someone_elses_is_not_shared(lab, tmp_path):
    recorded(lab, lab.participant)
    misfiled = recorded(lab, lab.participant, seed=1, position=2)
    snapshot = freeze(lab.pi, lab.study, "Paper")
    consent(lab, lab.other_participant, shares_data=False)
    decide(lab.pi, misfiled, "move", "Wrong person", session=lab.other_participant.sessions.first())

    export = exported(lab, "bids", snapshot)

    assert [path.session for path in runs_in(unpacked(export, tmp_path))] == [lab.session.condition]
    assert "1 run" in export.note
