from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from tests.workers.sessions import clean, hands, protocol_with
from workers.issues import Refusal
from workers.outputs import no_progress
from workers.preprocessing.epochs import cut_epochs, trials_of
from workers.protocols.spectral import FatigueIndex, TaskLoadIndex
from workers.simulation.scenario import hand_effects
from workers.spectral.indices import measure_fatigue, measure_task_load
from workers.spectral.laterality import measure_group_erd, measure_merd

NEUROW = protocol_with("neurow", preprocessing={"ica": None})
PROGRESSIVE = protocol_with("progressive", preprocessing={"ica": None, "asr": None})


def merd(recording):
    return measure_merd(clean([recording], NEUROW), NEUROW.analysis.merd, no_progress)


def test_the_task_load_index_agrees_with_welchs_method():
    session = clean([hands(trials_per_class=20).recording()])
    epochs = cut_epochs(session, trials_of(session, ["LH"]), 0, 3)
    hz, power = signal.welch(epochs, 115, nperseg=115, noverlap=100, nfft=230, detrend=False)
    theta = power[:, [0, 1, 2]][..., (hz >= 4) & (hz <= 8)].mean()  # F3, Fz, F4
    alpha = power[:, [6, 7, 4]][..., (hz >= 8) & (hz <= 12)].mean()  # P3, P4, Cz
    index = measure_task_load(session, TaskLoadIndex(), no_progress).summary["task_load_index"]
    assert index["LH"] == pytest.approx(theta / alpha, rel=0.02)


@pytest.mark.parametrize("dead", ["P3", "F4"])
def test_a_dead_electrode_at_the_caps_edge_barely_moves_the_task_load_index(dead):
    whole, mended = (
        measure_task_load(
            clean([hands(flat_channels=flat).recording()]), TaskLoadIndex(), no_progress
        )
        for flat in ((), (dead,))
    )
    expected = whole.summary["task_load_index"]["LH"]
    assert mended.summary["task_load_index"]["LH"] == pytest.approx(expected, rel=0.25)
    assert f"leaves out {dead}" in mended.issues[0].message


def test_without_frontal_electrodes_there_is_no_task_load_index():
    session = clean([hands(channels=("C3", "Cz", "C4", "P3")).recording()])
    with pytest.raises(Refusal, match="lacks F3, Fz, F4"):
        measure_task_load(session, TaskLoadIndex(), no_progress)


def test_fatigue_is_theta_over_alpha_in_the_later_half_alone():
    session = clean([hands().recording()])
    (run,) = session.runs
    times = np.arange(run.data.shape[1]) / session.sfreq
    theta = np.where(np.arange(len(times)) < run.trials[8].onset, 1, 3)
    rhythms = theta * np.sin(2 * np.pi * 6 * times) + 2 * np.sin(2 * np.pi * 10 * times)
    session = replace(session, runs=(replace(run, data=np.tile(rhythms, (8, 1))),))
    output = measure_fatigue(session, FatigueIndex(), no_progress)
    assert output.summary["fatigue_index"] == {"1": pytest.approx(9 / 4, rel=0.01)}


@pytest.mark.parametrize(
    ("side", "contralateral", "ipsilateral"),
    [("contralateral", -40, 0), ("ipsilateral", 0, -40), ("bilateral", -40, -40)],
)
def test_the_lateralisation_index_has_the_side_of_the_effect(side, contralateral, ipsilateral):
    run = hands(effects=hand_effects(side=side), trials_per_class=30, lead_s=4.5, task_s=5)
    output = merd(run.recording())
    expected = {"contralateral": contralateral, "ipsilateral": ipsilateral}
    assert output.summary["merd"]["bands"]["alpha"] == pytest.approx(expected, abs=9)
    index = output.summary["lateralisation_index"]["alpha"]
    assert index == pytest.approx(ipsilateral - contralateral, abs=9)

    left, right = (output.summary["merd"]["classes"][task] for task in ("LH", "RH"))
    c3, c4 = "left_hemisphere", "right_hemisphere"
    published = (left[c3]["alpha"] - left[c4]["alpha"]) + (right[c4]["alpha"] - right[c3]["alpha"])
    assert index == pytest.approx(published / 2)
    assert output.issues == []


def test_trials_shorter_than_planned_are_averaged_to_their_end_and_no_further():
    run = hands(trials_per_class=30, start_marker="RS", lead_s=2.5, task_s=3, pause_s=(0, 0))
    output = merd(run.recording())
    assert output.summary["merd"]["bands"]["alpha"]["contralateral"] == pytest.approx(-40, abs=9)
    stated = output.summary["merd"]["classes"]["LH"]
    assert stated["span_s"] == pytest.approx([1, 3], abs=0.02)
    assert stated["baseline_s"] == pytest.approx([-2.5, 0], abs=0.02)
    assert {issue.code for issue in output.issues} == {"short-trials", "short-baseline"}


def test_group_erd_follows_each_runs_own_effect_and_length():
    runs = [
        hands(seed=n, effects=hand_effects(size, size), task_s=length, trials_per_class=30)
        for n, (size, length) in enumerate([(0, 4), (-30, 4), (-50, 3.5)])
    ]
    session = clean([run.recording() for run in runs], PROGRESSIVE)
    output = measure_group_erd(session, PROGRESSIVE.analysis.group_erd, no_progress)
    by_run = {scalar.run: scalar.value for scalar in output.scalars}
    assert by_run == pytest.approx({1: 0, 2: -1.55, 3: -3.01}, abs=0.45)
    third = output.summary["group_erd"]["runs"]["3"]["classes"]["RH"]
    assert (third["span_s"], third["channels"]) == ([0.25, 3.5], ["C3"])
    assert "lacks CP4, C2, FC4, C6" in output.issues[0].message
