import json
import re
from dataclasses import replace

import pytest
from django.urls import reverse

from backend.analysis.scheduling import request_permutation_test
from backend.jobs.control import cancel_job
from backend.jobs.running import run_job
from backend.models import Job, Role, Session
from backend.participants.withdrawal import withdraw
from backend.recordings.decisions import decide
from backend.recordings.intake import receive_file
from backend.studies.members import give_role
from tests.cast import assemble, client_of, run_jobs
from tests.examples.forms import consent
from tests.examples.uploads import quick_protocol, run_file
from tests.responses import text_of
from workers.issues import Refusal
from workers.pipeline.steps import STEPS

HTMX = {"HX-Request": "true"}


@pytest.fixture
def cast(db, storage_folder):
    cast = assemble(quick_protocol(decoding=True))
    consent(cast)
    return cast


def upload(cast, seed=0):
    return receive_file(cast.staff, cast.session, f"Private {seed}.xdf", run_file(seed))


def analysed(cast, seed=0):
    upload(cast, seed)
    run_jobs()
    return Session.objects.get(pk=cast.session.pk).result


def read(user, name, row, **query):
    return text_of(client_of(user).get(reverse(name, args=[row.pk]), query))


def checked(cast):
    """The run is ready, and its analysis is queued."""
    upload(cast)
    run_job(Job.objects.get().pk)
    return Job.objects.get(kind="analyse_session")


def test_the_page_says_at_each_stage_why_there_is_no_result(cast):
    def status():
        return read(cast.staff, "session", cast.session)

    assert "once a run has been uploaded" in status()
    receive_file(cast.staff, cast.session, "notes.xdf", b"Not a recording")
    assert "arrived and been checked" in status()
    run_jobs()
    assert "No run can be analysed" in status()
    decide(cast.staff, cast.session.recordings.get(), "exclude_run", "Wrong file")
    assert "Every run is excluded" in status()
    withdraw(cast.staff, cast.participant)
    assert "has withdrawn" in status()


def test_a_running_analysis_shows_its_stage_and_share(cast):
    job = checked(cast)
    assert "Waiting for a worker" in read(cast.staff, "session-status", cast.session)
    Job.objects.filter(pk=job.pk).update(state="running", progress=0.4, stage="Decoding LH-RH")
    status = read(cast.staff, "session-status", cast.session)
    assert "Decoding LH-RH" in status
    assert 'value="40"' in status


def test_a_failed_analysis_gives_its_reason_and_staff_can_ask_again(cast, monkeypatch):
    def refuse(*arguments, **options):
        raise Refusal("no-trials", "No trial is left.")

    with monkeypatch.context() as patch:
        patch.setattr("backend.analysis.jobs.analyse_session", refuse)
        assert analysed(cast) is None
    assert "The analysis failed. No trial is left." in read(cast.analyst, "session", cast.session)
    assert "Analyse again" not in read(cast.analyst, "session", cast.session)
    assert "Analyse again" in read(cast.staff, "session", cast.session)
    client_of(cast.staff).post(reverse("session-analyse", args=[cast.session.pk]))
    run_jobs()
    page = read(cast.staff, "session", cast.session)
    assert "LH-RH nested error" in page
    assert "No result" not in page


def test_a_cancelled_analysis_is_not_shown_as_one_to_wait_for(cast):
    cancel_job(cast.pi, checked(cast))
    assert "was called off" in read(cast.staff, "session-status", cast.session)


def test_the_page_and_the_report_hold_the_same_figures(cast):
    result = analysed(cast)
    page, report = (
        re.findall(r"<figure .*?</figure>", text, re.DOTALL)
        for text in (read(cast.pi, "session", cast.session), read(cast.pi, "result-report", result))
    )
    assert len(page) > 5
    assert page == report


def test_runs_are_traced_by_hash_and_named_only_to_those_who_may_know(cast):
    result = analysed(cast)
    recording = result.recordings.get()
    give_role(cast.pi, cast.analyst, cast.study, Role.STAFF, cast.other_site)
    assert "Private 0.xdf" in read(cast.staff, "result", result)
    assert reverse("recording", args=[recording.pk]) in read(cast.analyst, "result", result)
    for name in ("result", "result-report", "result-document"):
        text = read(cast.analyst, name, result)
        assert recording.sha256 in text
        assert "Private 0" not in text


def test_an_earlier_result_stays_readable_with_its_own_numbers(cast):
    first, second = analysed(cast), analysed(cast, seed=1)
    page = read(cast.staff, "session", cast.session)
    assert "48 trials" in page
    assert reverse("result", args=[first.pk]) in page
    earlier = read(cast.staff, "result", first)
    assert "This is an earlier result" in earlier
    assert "24 trials" in earlier
    assert "Run the permutation test" not in earlier
    assert "This is an earlier result" not in read(cast.staff, "result", second)


def test_figures_are_sent_again_only_when_they_have_changed(cast):
    address = re.search(r'hx-get="([^"]*\?shown=[^"]*)"', read(cast.pi, "session", cast.session))[1]
    assert client_of(cast.pi).get(address).status_code == 204
    analysed(cast)
    assert "figure-decoding" in text_of(client_of(cast.pi).get(address))


def test_a_permutation_test_is_asked_for_watched_and_then_shown(cast):
    result = analysed(cast)
    address, staff = reverse("result-permutations", args=[result.pk]), client_of(cast.staff)
    wish = {"contrast": "LH-RH", "n_permutations": 20}
    assert client_of(cast.analyst).post(address, wish).status_code == 403
    assert staff.post(address, wish | {"contrast": "TH-LH"}).status_code == 400
    assert "Waiting for a worker" in text_of(staff.post(address, wish, headers=HTMX))
    run_jobs()
    assert "<progress" not in text_of(staff.get(address))
    for name in ("result", "result-report"):
        assert "20 shuffles of 24 trials" in read(cast.analyst, name, result)


def test_a_test_refused_after_an_upgrade_offers_to_analyse_again(cast, monkeypatch):
    result = analysed(cast)
    monkeypatch.setitem(STEPS, "fbcsp", replace(STEPS["fbcsp"], version=999))
    request_permutation_test(cast.staff, result, "LH-RH", 20)
    run_jobs()
    assert "Analyse again</button>" in read(cast.staff, "result-permutations", result)
    client_of(cast.staff).post(reverse("session-analyse", args=[cast.session.pk]))
    run_jobs()
    assert "This is an earlier result" in read(cast.staff, "result", result)


def test_a_download_of_simulated_data_says_so_in_its_name(cast):
    response = client_of(cast.pi).get(reverse("result-document", args=[analysed(cast).pk]))
    assert 'filename="simulated-nor-001-' in response["Content-Disposition"]
    assert json.loads(b"".join(response.streaming_content))["simulated"] is True
