import io
from dataclasses import replace

import numpy as np
import pytest

from backend.analysis import jobs
from backend.analysis.results import load_arrays, load_document
from backend.analysis.scheduling import reanalyse_outdated_studies
from backend.jobs.running import run_job
from backend.models import Job, Result, StoredFile
from backend.participants.withdrawal import erase, withdraw
from backend.recordings.decisions import decide
from backend.recordings.intake import receive_file
from backend.studies.protocols import change_protocol
from tests.cast import client_of, run_jobs
from tests.examples.uploads import quick_protocol
from tests.uploading import api, queued, result_of, short_run, take
from workers.issues import Refusal
from workers.pipeline.steps import STEPS

JSON = "application/json"


def checked(lab, seed=0):
    recording = receive_file(lab.staff, lab.session, f"{seed}.xdf", short_run(seed))
    run_job(queued("check_recording")[0].pk)
    return recording


def meanwhile(monkeypatch, change):
    """Make the change once, when the next analysis has its numbers and has yet to store them."""
    analyse = jobs.analyse_session

    def interrupted(*arguments, **options):
        analysis = analyse(*arguments, **options)
        monkeypatch.undo()
        change()
        return analysis

    monkeypatch.setattr(jobs, "analyse_session", interrupted)


def test_runs_that_come_together_are_analysed_once(lab):
    for seed in (0, 1):
        receive_file(lab.staff, lab.session, f"{seed}.xdf", short_run(seed))
    run_jobs()
    assert Job.objects.filter(kind="analyse_session").count() == 1
    assert Result.objects.get().recordings.count() == 2


def test_a_new_run_takes_the_result_away_until_it_proves_unusable(lab):
    take(lab)
    first = result_of(lab.session)
    receive_file(lab.staff, lab.session, "b.xdf", b"not a recording")
    assert result_of(lab.session) is None
    run_jobs()
    assert result_of(lab.session) == first
    assert Job.objects.filter(kind="analyse_session").count() == 1


def test_an_analysis_overtaken_by_a_change_is_never_shown(lab, monkeypatch):
    recording = checked(lab)
    meanwhile(monkeypatch, lambda: decide(lab.staff, recording, "mark_bad", "Loose", channel="P4"))
    run_job(queued("analyse_session")[0].pk)
    assert not Result.objects.exists()
    run_jobs()
    assert "P4" in load_document(result_of(lab.session))["bad_channels"]


def test_withdrawal_during_an_analysis_stores_nothing_more(lab, monkeypatch):
    checked(lab)
    before = set(StoredFile.objects.all())
    meanwhile(monkeypatch, lambda: withdraw(None, lab.participant))
    run_jobs()
    assert (set(StoredFile.objects.all()), Result.objects.count()) == (before, 0)


def test_a_failed_analysis_can_be_asked_for_again(lab, monkeypatch):
    def refuse():
        raise Refusal("no-usable-runs", "No run can be analysed.")

    staff = client_of(lab.staff)
    assert staff.post(api("analysis", lab.session)).json()["code"] == "no-runs"
    meanwhile(monkeypatch, refuse)
    take(lab)
    assert (result_of(lab.session), Job.objects.first().state) == (None, "failed")
    assert staff.post(api("analysis", lab.session)).status_code == 202
    run_jobs()
    assert result_of(lab.session)


def test_new_parameters_take_results_away_at_once_and_old_ones_bring_them_back(lab):
    take(lab)
    first = result_of(lab.session)
    change_protocol(lab.pi, lab.study, quick_protocol(lowpass_hz=32))
    assert result_of(lab.session) is None
    run_jobs()
    assert result_of(lab.session).parameters_key != first.parameters_key
    change_protocol(lab.pi, lab.study, quick_protocol())
    run_jobs()
    assert (result_of(lab.session), Result.objects.count()) == (first, 2)


def test_an_upgrade_that_corrects_a_step_analyses_again_and_keeps_the_earlier_result(
    lab, monkeypatch
):
    take(lab)
    first = result_of(lab.session)
    reanalyse_outdated_studies()
    assert (result_of(lab.session), queued("reanalyse_study")) == (first, [])

    step = next(iter(quick_protocol().analysis.steps()))
    monkeypatch.setitem(STEPS, step, replace(STEPS[step], version=STEPS[step].version + 1))
    reanalyse_outdated_studies()
    assert result_of(lab.session) is None
    run_jobs()
    assert result_of(lab.session).parameters_key != first.parameters_key
    assert load_document(first)["key"] == first.key


def test_a_result_is_served_tested_by_permutation_and_erased_with_its_tests(lab):
    change_protocol(lab.pi, lab.study, quick_protocol(decoding=True))
    recording, staff = take(lab, short_run(trials=20)), client_of(lab.staff)
    result = result_of(lab.session)
    nested = staff.get(api("result-document", result)).json()["decoding"]["LH-RH"]["nested_error"]
    rows = staff.get(api("result-measures", result), {"page_size": 500}).json()["results"]
    assert [row["value"] for row in rows if row["measure"] == "nested_error"] == [nested]
    content = b"".join(staff.get(api("result-arrays", result)).streaming_content)
    assert set(np.load(io.BytesIO(content))) == set(load_arrays(result)) != set()

    url, body = api("permutation-tests", result), {"contrast": "LH-RH", "n_permutations": 19}
    assert staff.post(url, body | {"contrast": "TH-RS"}, JSON).json()["code"] == "unknown-contrast"
    assert staff.post(url, body, JSON).json() == staff.post(url, body, JSON).json()
    run_jobs()
    (test,) = staff.get(url).json()["results"]
    assert test["outcome"]["nested"]["error"] == pytest.approx(nested)
    assert test["outcome"]["nested"]["p"] == 1 / 20  # no shuffle matches so strong an effect
    decide(lab.staff, recording, "exclude_run", "Slipped")
    assert staff.post(url, body, JSON).json()["code"] == "result-superseded"
    erase(lab.pi, lab.participant)
    assert not StoredFile.objects.exists()
