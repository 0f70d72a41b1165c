"""What people can see of a study's jobs, and do about them."""

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from backend.access.rules import visible
from backend.audit import audit
from backend.consent.records import refuse_withdrawn
from backend.jobs.queueing import OPEN_STATES, cancel_jobs
from backend.jobs.sending import send
from backend.live import announce
from backend.models import Job, Study, User
from workers.issues import Refusal

UNSUCCESSFUL_STATES = (Job.State.FAILED, Job.State.CANCELLED)


def jobs_of(user: User, study: Study, state: str = "") -> QuerySet[Job]:
    """Newest first, each with `superseded`: whether the same work has been asked for again."""
    jobs = visible(user, Job).filter(study=study).order_by("-created_at", "pk")
    return _with_superseded(jobs.filter(state=state) if state else jobs)


def _with_superseded(jobs: QuerySet[Job]) -> QuerySet[Job]:
    same = Job.objects.filter(kind=OuterRef("kind"), key=OuterRef("key")).exclude(pk=OuterRef("pk"))
    instead = Q(created_at__gt=OuterRef("created_at")) | Q(state__in=OPEN_STATES)
    return jobs.annotate(superseded=Exists(same.filter(instead)))


@transaction.atomic
def retry_job(actor: User, job: Job) -> None:
    """Give a job that failed or was cancelled three new tries."""
    if job.session:
        refuse_withdrawn(job.session.participant)
    row = Job.objects.filter(pk=job.pk, state__in=UNSUCCESSFUL_STATES)
    if _with_superseded(row).filter(superseded=True).exists():  # type: ignore[misc]
        raise Refusal("job-superseded", "A newer job does the same work. Look at that one instead.")
    if not row.update(
        state=Job.State.QUEUED,
        failures=0,
        progress=0.0,
        error_code="",
        error="",
        due_at=None,
        sent_at=None,
        started_at=None,
        finished_at=None,
    ):
        raise Refusal("job-not-failed", "Only a job that failed or was cancelled can be retried.")
    job.refresh_from_db()
    audit(actor, "job.retried", job, kind=job.kind)
    announce(job, "jobs", "exports")
    transaction.on_commit(lambda: send(job), robust=True)


@transaction.atomic
def cancel_job(actor: User, job: Job) -> None:
    if not cancel_jobs(Job.objects.filter(pk=job.pk)):
        raise Refusal("job-ended", "This job has already ended, so there is nothing to cancel.")
    job.refresh_from_db()
    audit(actor, "job.cancelled", job, kind=job.kind)
    announce(job, "jobs", "exports")
