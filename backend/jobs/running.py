"""Running a job so that its outcome is stored exactly once."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now
from django.utils import timezone
from django.utils.module_loading import import_string

from backend.jobs.kinds import KINDS
from backend.live import announce
from backend.models import Job
from backend.outages import outage_behind, outliving_outages
from workers.issues import Issue, Refusal

MOST_FAILURES = 3

_PROGRESS_EVERY_S = 1.0


class JobLost(Exception):
    """The job was cancelled, or given to another worker."""


class JobRun:
    """One attempt at a job, as its handler sees it."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._reported = ("", 0.0)

    def progress(self, share: float, stage: str) -> None:
        last_stage, last_time = self._reported
        if stage == last_stage and time.monotonic() - last_time < _PROGRESS_EVERY_S:
            return
        with outliving_outages():
            self._update(progress=share, stage=_storable(stage)[:200])
        self._reported = (stage, time.monotonic())

    @contextmanager
    def finishing(self) -> Iterator[None]:
        """The transaction in which a handler stores its outcome, if the job is still its own."""
        with transaction.atomic():
            self._end(Job.State.DONE, progress=1.0, error_code="", error="")
            yield

    def _end(self, state: Job.State, **fields: Any) -> None:
        self._update(state=state, stage="", finished_at=timezone.now(), **fields)

    def _update(self, **fields: Any) -> None:
        if not attempt(self.job).update(**fields):
            raise JobLost
        announce(self.job, "jobs")


def attempt(job: Job) -> QuerySet[Job]:
    """The job's row, for as long as this attempt at it is the one that is running."""
    return Job.objects.filter(pk=job.pk, state=Job.State.RUNNING, attempts=job.attempts)


@transaction.atomic
def claim(job_id: UUID | str) -> Job | None:
    """Of all the workers that are told of a job, one gets it."""
    row = Job.objects.filter(pk=job_id)
    if not row.filter(state=Job.State.QUEUED).update(
        state=Job.State.RUNNING,
        attempts=F("attempts") + 1,
        started_at=timezone.now(),
        beat_at=Now(),
        stage="",
    ):
        return None
    job = row.get()
    announce(job, "jobs")
    return job


def perform(job: Job) -> None:
    """A refusal is final, since the same input would be refused again. Other errors are raised."""
    run = JobRun(job)
    with suppress(JobLost):
        try:
            import_string(KINDS[job.kind].handler)(run)
        except Refusal as refusal:
            if outage_behind(refusal):
                raise
            run._end(Job.State.FAILED, error_code=refusal.code, error=_storable(refusal.message))
        else:
            with run.finishing():  # lost at once, unless the handler had nothing to store
                pass


def run_job(job_id: UUID) -> None:
    """Run a job in this process, without a worker's limits and retries."""
    if job := claim(job_id):
        perform(job)


def count_failure(job: Job, cause: Issue) -> None:
    """Try again, unless this was the last try."""
    failures, run = job.failures + 1, JobRun(job)
    fields = {"failures": failures, "error_code": cause.code, "error": cause.message}
    if failures < MOST_FAILURES:
        put_back(job, f"Try {failures} of {MOST_FAILURES} failed.", **fields)
        return
    fields["error"] = f"{cause.message} It was tried {MOST_FAILURES} times."
    with suppress(JobLost):
        run._end(Job.State.FAILED, **fields)


def put_back(job: Job, reason: str, **fields: Any) -> None:
    """Queue it again, after a wait that doubles with each attempt, up to a minute by default."""
    wait = timedelta(seconds=settings.STALL_SECONDS * 2 ** min(job.attempts - 6, 0))
    waiting = {"state": Job.State.QUEUED, "progress": 0.0, "sent_at": None, "due_at": Now() + wait}
    with suppress(JobLost):
        JobRun(job)._update(stage=reason, **waiting, **fields)


def _storable(text: str) -> str:
    """Messages quote files, and PostgreSQL refuses NUL."""
    return text.replace("\0", "").encode(errors="replace").decode()
