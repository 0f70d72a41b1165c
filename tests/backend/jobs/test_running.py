import errno

import pytest

from backend.jobs.queueing import cancel_jobs, enqueue
from backend.jobs.running import claim, count_failure, perform, put_back, run_job
from backend.models import Job
from workers.issues import Issue, Refusal

CRASH = Issue("crashed", "It crashed.")


def state_of(job, *fields):
    return Job.objects.values_list("state", *fields).get(pk=job.pk)


def test_the_same_work_waits_once_but_may_be_queued_behind_itself(cast, job):
    assert enqueue("analyse_session", cast.session) == job
    claim(job.pk)
    assert enqueue("analyse_session", cast.session) != job


def test_only_one_worker_gets_a_job(job):
    assert [claim(job.pk), claim(job.pk)] == [job, None]


def test_a_worker_that_was_taken_for_dead_stores_nothing(job, handle_with):
    def handler(run):
        with run.finishing():
            stored.append(run.job.attempts)

    stored, first = [], claim(job.pk)
    count_failure(first, CRASH)
    second = claim(job.pk)
    handle_with(handler)
    perform(first)
    count_failure(first, CRASH)
    perform(second)
    assert stored == [2]
    assert state_of(job, "failures", "error") == ("done", 1, "")


def test_a_cancelled_job_stops_at_its_next_report(job, handle_with):
    def handler(run):
        cancel_jobs(Job.objects.all())
        run.progress(0.5, "Half way")
        pytest.fail("It went on.")

    handle_with(handler)
    run_job(job.pk)
    assert state_of(job, "progress") == ("cancelled", 0)


def test_a_refusal_is_final(job, handle_with):
    def handler(run):
        raise Refusal("bad-file", "The file\0 is bad.")

    handle_with(handler)
    run_job(job.pk)
    assert state_of(job, "error_code", "error") == ("failed", "bad-file", "The file is bad.")


def test_a_file_is_not_blamed_for_a_full_disk(job, handle_with):
    def handler(run):
        raise Refusal("unreadable", "It cannot be unpacked.") from OSError(errno.ENOSPC, "Full")

    handle_with(handler)
    with pytest.raises(Refusal):
        run_job(job.pk)
    assert state_of(job) == ("running",)


def test_only_failures_count_towards_the_three_tries(job):
    for _ in range(4):
        put_back(claim(job.pk), "The database cannot be reached.")
    for expected in ("queued", "queued", "failed"):
        count_failure(claim(job.pk), CRASH)
        assert state_of(job) == (expected,)
    assert state_of(job, "attempts", "error")[1:] == (7, "It crashed. It was tried 3 times.")
