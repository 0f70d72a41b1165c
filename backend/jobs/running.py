"""Running a job so that its outcome is stored exactly once."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.module_loading import import_string

from backend.jobs.kinds import KINDS
from backend.live import announce
from backend.models import Job
from workers.issues import Refusal


class JobLost(Exception):
    """The job was cancelled, or given to another worker."""


class JobRun:
    """One attempt at a job, as its handler sees it."""

    def __init__(self, job: Job) -> None:
        self.job = job

    def progress(self, share: float, stage: str) -> None:
        self._update(progress=share, stage=stage[:200], beat_at=timezone.now())

    @contextmanager
    def finishing(self) -> Iterator[None]:
        """The transaction in which a handler stores its outcome, if the job is still its own."""
        with transaction.atomic():
            self._update(state=Job.State.DONE, progress=1.0, stage="", finished_at=timezone.now())
            yield

    def _update(self, **fields: Any) -> None:
        ours = Job.objects.filter(pk=self.job.pk, state="running", attempts=self.job.attempts)
        if not ours.update(**fields):
            raise JobLost
        announce(self.job, "jobs")


def run_job(job_id: UUID) -> None:
    now = timezone.now()
    waiting = Job.objects.filter(pk=job_id, state=Job.State.QUEUED)
    if not waiting.update(state="running", attempts=F("attempts") + 1, started_at=now, beat_at=now):
        return
    run = JobRun(Job.objects.get(pk=job_id))
    try:
        import_string(KINDS[run.job.kind].handler)(run)
    except JobLost:
        pass
    except Refusal as refusal:
        run._update(
            state=Job.State.FAILED,
            error_code=refusal.code,
            error=refusal.message,
            finished_at=timezone.now(),
        )
