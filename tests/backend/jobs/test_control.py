import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from backend.jobs.queueing import enqueue
from backend.jobs.running import claim
from backend.models import AuditEntry, Job
from backend.participants.withdrawal import withdraw
from tests.cast import client_of


@pytest.fixture
def failed(job):
    Job.objects.update(state="failed", attempts=3, failures=3, error="<b>Out</b> of memory.")
    return job


def post(user, name, job):
    return client_of(user).post(reverse(name, args=[job.pk]), follow=True)


def test_the_page_shows_the_cause_and_offers_a_retry_to_those_who_may(cast, failed):
    pages = {
        role: client_of(getattr(cast, role)).get(reverse("jobs", args=[cast.study.pk])).text
        for role in ("staff", "analyst", "other_staff")
    }
    assert [role for role in pages if "&lt;b&gt;Out" in pages[role]] == ["staff", "analyst"]
    assert [role for role in pages if ">Retry<" in pages[role]] == ["staff"]


def test_a_retry_gives_three_new_tries(cast, failed):
    page = post(cast.staff, "job-retry", failed)
    assert "No worker is running" in page.text
    again = claim(failed.pk)
    assert (again.failures, again.attempts, again.error) == (0, 4, "")
    assert AuditEntry.objects.get(action="job.retried").actor == cast.staff


def test_a_job_is_cancelled_once(cast, job):
    assert post(cast.staff, "api:job-cancellation", job).json()["state"] == "cancelled"
    assert post(cast.staff, "api:job-cancellation", job).json()["code"] == "job-ended"
    assert "already ended" in post(cast.staff, "job-cancel", job).text
    assert post(cast.staff, "api:job-retry", job).json()["state"] == "queued"
    assert post(cast.staff, "api:job-retry", job).json()["code"] == "job-not-failed"


def test_work_that_was_asked_for_again_is_not_retried(cast, failed):
    enqueue(failed.kind, cast.session)
    assert post(cast.staff, "api:job-retry", failed).json()["code"] == "job-superseded"


def test_a_withdrawn_participants_job_is_not_retried(cast, job):
    withdraw(cast.staff, cast.participant)
    assert post(cast.staff, "api:job-retry", job).json()["code"] == "withdrawn"


def test_the_api_filters_by_state(cast, failed):
    enqueue("reanalyse_study", cast.study)
    url, client = reverse("api:jobs", args=[cast.study.pk]), client_of(cast.pi)
    assert client.get(url).json()["count"] == 2
    assert [each["id"] for each in client.get(url, {"state": "failed"}).json()["results"]] == [
        str(failed.pk)
    ]


def test_more_jobs_take_no_more_queries(cast, job):
    client = client_of(cast.pi)

    def queries():
        with CaptureQueriesContext(connection) as captured:
            client.get(reverse("jobs", args=[cast.study.pk]))
        return len(captured)

    few = queries()
    for session in cast.other_participant.sessions.all():
        enqueue("analyse_session", session)
    assert queries() == few
