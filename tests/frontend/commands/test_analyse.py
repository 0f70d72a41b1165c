import json
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from frontend.commands import main
from tests.frontend.figures.results import RUN, SMALL_SEARCH
from tests.needs import ROOT, SHARED
from workers.protocols.files import dump_protocol, load_protocol
from workers.protocols.protocol import Protocol
from workers.simulation.run import simulate

HANDS = replace(RUN, markers={"LH": "img_left", "RH": "img_right"}, trials_per_class=20)
OUTPUTS = ["arrays.npz", "report.html", "results.json"]


@pytest.fixture
def run(tmp_path):
    return simulate(HANDS).write(tmp_path / "run 1.xdf")


@pytest.fixture
def analyse(tmp_path, capsys):
    values = load_protocol("third-arm").model_dump(mode="json")
    values["analysis"]["fbcsp"] |= SMALL_SEARCH
    values["analysis"]["ersp"] |= {"n_times": 20, "n_resamples": 100}
    protocol = tmp_path / "quick.yaml"
    protocol.write_text(dump_protocol(Protocol.model_validate(values)), "utf-8")

    def command(*words):
        usual = ["--protocol", protocol, "--out", tmp_path / "out"]
        status = main(["analyse", *map(str, [*usual, *words])])
        return status, *capsys.readouterr()

    return command


def test_it_keeps_its_contract_without_django_and_writes_only_into_out(run, tmp_path):
    script = (
        "import sys; from frontend.commands import main; status = main(sys.argv[1:]);"
        "heavy = {'django', 'celery', 'mne', 'pandas', 'plotly'} & set(sys.modules);"
        "sys.exit(status or ' '.join(heavy) or 0)"
    )
    home = tmp_path / "home"
    home.mkdir()
    places = {"HOME": home, "TMPDIR": home, "PYTHONPATH": ROOT}
    done = subprocess.run(
        [sys.executable, "-c", script, "analyse", run, "--out", "../new/out", "--json"],
        cwd=home,
        env=os.environ | {name: str(path) for name, path in places.items()},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    out = tmp_path / "new" / "out"
    assert sorted(path.name for path in out.iterdir()) == OUTPUTS
    assert list(home.iterdir()) == []

    results = json.loads(done.stdout)
    assert results == json.loads((out / "results.json").read_text())
    decoding = results["decoding"]["LH-RH"]
    assert (decoding["n_trials"], decoding["chance_error"]) == (40, 0.35)
    assert decoding["nested_error"] < 0.2
    assert set(decoding["best"]) >= {"error", "window_ms", "n_features", "classifier"}
    assert set(decoding["baselines"]) == {"csp-lda", "tangent-space"}
    assert results["erd"]["RH"]["C3"]["alpha"] == pytest.approx(-70, abs=10)
    assert results["task_load_index"]["RH"] > 0
    assert results["bad_channels"] == []
    assert any("TH-LH" in issue["message"] for issue in results["issues"])
    assert results["provenance"]["files"][0]["name"] == "run 1.xdf"


def test_a_simulated_file_is_labelled_in_every_output(run, analyse, tmp_path):
    assert analyse(run)[1].startswith("Simulated data.")
    assert json.loads((tmp_path / "out/results.json").read_text())["simulated"] is True
    assert "<title>Session report (simulated data)" in (tmp_path / "out/report.html").read_text(
        "utf-8"
    )


def test_an_unreadable_file_is_reported_and_changes_no_number(run, analyse, tmp_path):
    alone = json.loads(analyse(run, "--json")[1])
    notes = tmp_path / "notes.xdf"
    notes.write_text("Not a recording")
    status, out, _ = analyse(notes, run)
    results = json.loads((tmp_path / "out/results.json").read_text())
    assert status == 0
    assert "Error: Run 1 (notes.xdf)" in out
    assert "Run 1 was left out." in (tmp_path / "out/report.html").read_text("utf-8")
    assert (results["decoding"], results["erd"]) == (alone["decoding"], alone["erd"])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["absent.xdf"], "absent.xdf does not exist"),
        (["."], "is a folder"),
        (["empty.xdf"], "empty"),
        (["run 1.xdf", "--protocol", "fourth-arm"], "third-arm"),
        (["run 1.xdf", "--setup", "absent.yaml"], "absent.yaml"),
        (["run 1.xdf", "--out", "empty.xdf"], "It is a file"),
    ],
)
def test_a_refusal_is_one_line_that_names_the_cause(run, analyse, monkeypatch, words, cause):
    monkeypatch.chdir(run.parent)
    run.with_name("empty.xdf").touch()
    status, out, error = analyse(*words, "--json")
    assert (status, out, error.count("\n")) == (1, "", 1)
    assert cause in error
    assert not list(run.parent.glob("out/*"))


def test_a_permutation_test_reaches_all_three_files(run, analyse, tmp_path):
    results = json.loads(analyse(run, "--permutations", 19, "--json")[1])
    assert results["permutation_test"]["LH-RH"]["nested"]["p"] == 0.05
    with np.load(tmp_path / "out/arrays.npz") as arrays:
        assert arrays["permutation_test/nested/LH-RH"].mean() == pytest.approx(0.5, abs=0.08)
    assert "Permutation test, LH-RH" in (tmp_path / "out/report.html").read_text("utf-8")


def test_a_cached_analysis_reads_no_recording_and_gives_the_same_results(run, analyse, monkeypatch):
    first = analyse(run, "--cache", "--json")
    monkeypatch.delattr("workers.pipeline.session.prepare_session")
    assert analyse(run, "--cache", "--json") == first


@pytest.mark.shared
def test_real_runs_are_decoded_and_what_the_montage_lacks_is_named(analyse, tmp_path):
    runs = [SHARED / "openbci" / f"run-{number:02}.xdf" for number in range(8, 12)]
    setup = SHARED / "openbci" / "setup.yaml"
    results = json.loads(analyse(*runs, "--setup", setup, "--protocol", "third-arm", "--json")[1])
    assert results["decoding"]["LH-RH"]["nested_error"] <= 0.35
    assert (results["simulated"], "task_load_index" in results) == (False, False)
    report = (tmp_path / "out/report.html").read_text("utf-8")
    assert "lacks F3, Fz, F4" in report
    assert '<span class="figure-simulated">' not in report
