import zipfile

import mne_bids
import numpy as np
import pandas as pd
import pytest

from workers.exports.bids import Dataset
from workers.exports.bids_runs import write_run
from workers.pipeline.inputs import RunInput
from workers.protocols.design import Condition
from workers.protocols.files import load_protocol
from workers.reading.recording import Event, Gap, Recording
from workers.reading.setup import Setup

PROTOCOL = load_protocol("third-arm")


def written(root, events, *, channels=("C3", "Cz", "C4"), gaps=(), sfreq=100.0, **setup):
    data = np.random.default_rng(0).normal(0, 10, (len(channels), 3000))
    marked = tuple(Event(marker, sample) for marker, sample in events)
    run = RunInput(root, "Run 1", 1, Setup(**setup))
    path = mne_bids.BIDSPath("a", "b", "c", run=1, root=root)
    write_run(Recording(data, sfreq, channels, marked, gaps), run, PROTOCOL, path, None, False)
    return pd.read_csv(next(root.rglob("*_events.tsv")), sep="\t")


def test_text_from_markers_and_labels_is_not_shared(tmp_path):
    events = [("Jane Doe begins", 10), ("19840312", 20), ("32770", 30), ("769,Jane", 500)]
    table = written(tmp_path, events, channels=("C3", "Jane left", "E12", "C4-Cz"))

    assert table.trial_type.tolist() == ["other-marker"] * 3 + ["LH"]
    assert table.code.dropna().tolist() == [32770]
    channels = pd.read_csv(next(tmp_path.rglob("*_channels.tsv")), sep="\t")
    assert channels.name.tolist() == ["C3", "unnamed2", "E12", "C4-Cz"]
    everything = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    assert b"Jane" not in everything
    assert b"19840312" not in everything


def test_a_cue_is_at_time_zero_among_the_recorded_samples(tmp_path):
    """Three samples are lost before the first marker, and two between it and its time zero."""
    gaps = (Gap(200, 0.03), Gap(550, 0.02))
    events = [("769", 500), ("exec_left", 1000), ("770", 2800), ("770", 2990)]
    table = written(tmp_path, events, gaps=gaps, marker_offset_s=1.0)

    assert table[["trial_type", "sample"]].to_numpy().tolist() == [
        ["BAD_ACQ_SKIP", 200],
        ["BAD_ACQ_SKIP", 550],
        ["LH", 598],
        ["ELH", 1100],
        ["RH", 2900],
    ]
    assert table.lost_s.dropna().tolist() == [0.03, 0.02]
    assert table.dropped.fillna("").tolist() == ["", "", "", "", "edge"]


def test_an_uneven_rate_moves_no_event(tmp_path):
    samples = list(range(137, 2500, 431))
    table = written(tmp_path, [("769", sample) for sample in samples], sfreq=124.6193)
    assert table["sample"].tolist() == samples
    assert (table.onset * 124.6193).tolist() == pytest.approx(samples, abs=0.01)


def test_conditions_alike_but_for_an_underscore_keep_apart_and_a_bad_file_is_passed_over(tmp_path):
    protocol = PROTOCOL.model_copy(update={"conditions": (Condition(id="a_b"), Condition(id="AB"))})
    run = RunInput(tmp_path / "empty.xdf", "Run 1", 1)
    run.path.touch()
    with zipfile.ZipFile(tmp_path / "bids.zip", "w") as archive:
        dataset = Dataset(archive, protocol, False)
        sessions = [dataset.add_session("x", c, 0, [run]) for c in ("a_b", "AB")]
        assert archive.namelist() == []
    assert [(each.label, each.n_runs) for each in sessions] == [("01ab", 0), ("02AB", 0)]
