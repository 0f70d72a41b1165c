"""Asking for work, and calling it off."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from backend.jobs.sending import send
from backend.live import announce
from backend.models import Job, Session
from backend.models.ancestry import site_of, study_of
from backend.models.base import Record

OPEN_STATES = (Job.State.QUEUED, Job.State.RUNNING)


@transaction.atomic
def enqueue(kind: str, subject: Record, /, *, key: str = "", **arguments: Any) -> Job:
    """Queue a job about a session, a site or a study, unless the same one is already waiting."""
    job, created = Job.objects.get_or_create(
        kind=kind,
        key=f"{subject.pk}:{key}",
        state=Job.State.QUEUED,
        attempts=0,
        defaults={
            "arguments": arguments,
            "study": study_of(subject),
            "site": site_of(subject),
            "session": subject if isinstance(subject, Session) else None,
        },
    )
    if created:
        announce(job, "jobs")
        transaction.on_commit(lambda: send(job), robust=True)
    return job


def cancel_jobs(jobs: QuerySet[Job]) -> int:
    """A running job stops at its next report of progress, and stores nothing."""
    return jobs.filter(state__in=OPEN_STATES).update(
        state=Job.State.CANCELLED, stage="", finished_at=timezone.now()
    )
