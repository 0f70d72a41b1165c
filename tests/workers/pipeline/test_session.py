import hashlib
import json
import re
import subprocess
import sys
from dataclasses import replace

import pytest

from tests.needs import ROOT, SHARED
from tests.workers.sessions import SPECTRAL, hands, inputs, protocol_with
from workers.issues import Refusal
from workers.measures import MEASURES
from workers.pipeline.inputs import RunInput
from workers.pipeline.session import analyse_session
from workers.protocols.files import parse_protocol
from workers.reading.setup import load_setup
from workers.simulation.run import simulate
from workers.simulation.scenario import CAP_16, Scenario, rhythm_effects

SMALL_GRID = {"repeats": 1, "nested_repeats": 1, "windows_ms": [2000], "folds": 4}


def codes(analysis, step):
    return [issue["code"] for issue in analysis.document["issues"] if issue["step"] == step]


def assert_tidy(analysis, protocol):
    """Each step gave rows, and each row fills just the columns that its measure declares."""
    steps = {MEASURES[scalar.measure].step for scalar in analysis.scalars}
    assert steps == {"preprocessing", *protocol.analysis.steps()} - {"spectra"}
    for scalar in analysis.scalars:
        filled = {key for key, value in vars(scalar).items() if value} - {"measure", "value"}
        assert filled == set(MEASURES[scalar.measure].dimensions), scalar


def test_a_third_arm_session_gives_every_key_that_labs_script_against(tmp_path):
    protocol = protocol_with(fbcsp=SMALL_GRID)
    runs = inputs(tmp_path, simulate(Scenario(trials_per_class=8, sfreq=125)))
    shares = []
    analysis = analyse_session(runs, protocol, progress=lambda share, _: shares.append(share))
    result = json.loads(json.dumps(analysis.document, allow_nan=False))

    assert list(result["decoding"]) == ["TH-LH", "TH-RH", "TH-RS", "LH-RH"]
    decoded = result["decoding"]["LH-RH"]
    assert decoded["n_trials"] == 16
    assert {"nested_error", "chance_error"} < set(decoded)
    assert {"error", "window_ms", "n_features", "classifier"} <= set(decoded["best"])
    assert set(decoded["baselines"]) == {"csp-lda", "tangent-space"}
    assert set(result["erd"]["RH"]["C3"]) == {"alpha", "beta"}
    assert result["task_load_index"]["TH"] > result["task_load_index"]["RS"]
    assert (result["bad_channels"], result["simulated"]) == ([], True)
    (file,) = result["provenance"]["files"]
    assert file["sha256"] == hashlib.sha256(runs[0].path.read_bytes()).hexdigest()
    assert result["provenance"]["seeds"] == {"fbcsp": 0, "ersp": 0}
    assert (shares, shares[-1]) == (sorted(shares), 1)
    assert_tidy(analysis, protocol)


def test_a_neurow_session_on_a_small_cap_goes_on_without_ica(tmp_path):
    comparison = {"classifiers": ["LDA"], "splits": 2}
    protocol = protocol_with("neurow", fbcsp=SMALL_GRID, classifier_comparison=comparison)
    run = hands(markers={"LH": "S  7", "RH": "S  8"}, lead_s=4.5, task_s=5)
    analysis = analyse_session(inputs(tmp_path, run), protocol)
    assert analysis.document["lateralisation_index"]["alpha"] > 10
    assert (analysis.variant, codes(analysis, "preprocessing")) == ("without ICA", ["without-ica"])
    assert "made without ICA" in analysis.document["methods"]
    assert "ICLabel" not in analysis.document["methods"]
    assert_tidy(analysis, protocol)


def test_a_progressive_session_is_measured_run_by_run(tmp_path):
    protocol = protocol_with("progressive", fbcsp=SMALL_GRID, preprocessing={"asr": None})
    runs = inputs(tmp_path, *(hands(seed=seed, task_s=4) for seed in range(3)))
    analysis = analyse_session(runs, protocol)
    for measure, numbers in (("online_accuracy", {2, 3}), ("fatigue_index", {1, 2, 3})):
        assert {row.run for row in analysis.scalars if row.measure == measure} == numbers
    assert "(run 2 by 1; run 3 by 2)" in analysis.document["methods"]
    assert_tidy(analysis, protocol)


def test_the_protocol_in_the_manual_finds_the_feet_at_the_vertex(tmp_path):
    manual = (ROOT / "docs" / "protocols.md").read_text()
    protocol = parse_protocol(re.search(r"```yaml\n(.*?)```", manual, re.S)[1])
    effects = rhythm_effects("Hands", ("C3", "C4"), -60, -40)
    effects += rhythm_effects("Feet", ("Cz",), -60, -40)
    run = hands(markers={"Hands": "hands_cue", "Feet": "771"}, effects=effects, task_s=4)
    result = analyse_session(inputs(tmp_path, run), protocol).document
    feet = result["erd"]["Feet"]
    assert min(feet, key=lambda channel: feet[channel]["alpha"]) == "Cz"
    assert result["decoding"]["Hands-Feet"]["nested_error"] < 0.3


def test_a_measure_that_the_montage_cannot_give_is_left_out_and_not_claimed(tmp_path):
    analysis = analyse_session(inputs(tmp_path, hands(channels=("C3", "Cz", "C4"))), SPECTRAL)
    assert "task_load_index" not in analysis.document
    assert codes(analysis, "task_load_index") == ["missing-channels"]
    assert "task load" not in analysis.document["methods"]
    assert list(analysis.document["erd"]) == ["LH", "RH"]


def test_two_trials_a_class_give_reasons_and_no_numbers(tmp_path):
    analysis = analyse_session(inputs(tmp_path, hands(trials_per_class=2)), protocol_with())
    assert {MEASURES[scalar.measure].step for scalar in analysis.scalars} == {"preprocessing"}
    for step in ("fbcsp", "ersp", "spectra", "task_load_index"):
        assert "too-few-trials" in codes(analysis, step)


def test_the_methods_give_the_parameters_and_the_repairs_that_were_really_used(tmp_path):
    protocol = protocol_with(
        fbcsp=None,
        preprocessing={"sfreq": 128, "lowpass_hz": 40},
        ersp={"alpha": 0.01, "correction": "fdr"},
    )
    run = hands(sfreq=256, mains_hz=60, flat_channels=("F3",), losses=((30, 1),))
    methods = analyse_session(inputs(tmp_path, run), protocol).document["methods"]
    for phrase in (
        "Simulated EEG from 1 run, sampled at 256 Hz",
        "Mains (60 Hz)",
        "resampled to 128 Hz and band-pass filtered to 1–40 Hz",
        "(F3) were interpolated",
        "(rank 6)",
        "dropped (signal was lost: 1)",
        "α = 0.01, with FDR control",
    ):
        assert phrase in methods
    assert "CSP" not in methods


def test_the_order_of_the_files_changes_no_number(tmp_path):
    protocol = protocol_with(fbcsp=SMALL_GRID | {"across_runs": False})
    first, second = inputs(tmp_path, hands(seed=1), hands(seed=2))
    swapped = [replace(second, number=1), replace(first, number=2)]
    results = [analyse_session(runs, protocol).scalars for runs in ([first, second], swapped)]
    assert results[0] == results[1]


@pytest.mark.parametrize(
    ("other", "code"),
    [
        (hands(), "duplicate-run"),
        (hands(channels=CAP_16[8:14]), "different-montage"),
        (hands(markers={"LH": "2", "RH": "3"}), "no-trials"),
        (None, "empty-file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_run_that_cannot_be_used_is_named_and_the_others_go_on(tmp_path, other, code):
    runs = inputs(tmp_path, hands(), other or hands())
    if other is None:
        runs[1].path.write_bytes(b"")
    result = analyse_session(runs, SPECTRAL).document
    assert [run["used"] for run in result["runs"]] == [True, False]
    assert result["trials"]["LH"]["kept"] == 8
    assert (result["issues"][0]["code"], result["issues"][0]["run"]) == (code, 2)
    assert "run-2.xdf" in result["issues"][0]["message"]


def test_with_no_usable_run_each_cause_is_given(tmp_path):
    runs = inputs(tmp_path, hands(markers={"LH": "2", "RH": "3"}), hands())
    runs[1].path.write_bytes(b"")
    with pytest.raises(Refusal, match=r"run-1.xdf: No marker .* run-2.xdf: The file is empty"):
        analyse_session(runs, SPECTRAL)


def test_reading_cleaning_and_spectra_of_xdf_load_neither_mne_nor_scipy(tmp_path):
    (run,) = inputs(tmp_path, hands())
    script = f"""
import sys
from pathlib import Path
from workers.pipeline.inputs import RunInput
from workers.pipeline.session import analyse_session
from workers.protocols.files import load_protocol
protocol = load_protocol("third-arm")
analysis = protocol.analysis.model_copy(update={{"fbcsp": None}})
runs = [RunInput(Path({str(run.path)!r}), "run", 1)]
assert "erd" in analyse_session(runs, protocol.model_copy(update={{"analysis": analysis}})).document
assert not {{"mne", "scipy", "sklearn", "pandas"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


def shared_runs(folder, names):
    setup = load_setup(SHARED / folder / "setup.yaml")
    return [RunInput(SHARED / folder / name, name, n, setup) for n, name in enumerate(names, 1)]


@pytest.mark.shared
def test_real_openbci_runs_keep_their_trials_and_say_what_their_montage_lacks():
    runs = shared_runs("openbci", [f"run-{number:02}.xdf" for number in range(3, 12)])
    analysis = analyse_session(runs, SPECTRAL)
    for run in analysis.document["runs"]:
        assert sum(count["kept"] for count in run["trials"].values()) >= 0.85 * 30
    assert codes(analysis, "task_load_index") == ["missing-channels"]


@pytest.mark.shared
def test_real_imagery_of_the_right_fist_lowers_alpha_at_c3():
    runs = shared_runs("physionet", ["S001R04.edf", "S001R08.edf", "S001R12.edf"])
    result = analyse_session(runs, SPECTRAL).document
    assert result["trials"]["LH"]["kept"] + result["trials"]["RH"]["kept"] == 45
    assert result["erd"]["RH"]["C3"]["alpha"] < min(0, result["erd"]["RH"]["C4"]["alpha"])
