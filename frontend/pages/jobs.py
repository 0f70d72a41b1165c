"""A study's background jobs."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from backend.access.routes import PageRequest, route
from backend.access.rules import Permission, visible
from backend.jobs.control import UNSUCCESSFUL_STATES, cancel_job, jobs_of, retry_job
from backend.jobs.heartbeats import alive
from backend.jobs.kinds import KINDS, QUEUES
from backend.jobs.queueing import OPEN_STATES
from backend.models import Job, Study
from workers.issues import Refusal

_TONES = {"running": "info", "done": "good", "failed": "bad"}


def jobs(request: PageRequest, study: Study) -> HttpResponse:
    state = _state_shown(request)
    listed = jobs_of(request.user, study, state).select_related("site", "session__participant")
    page = Paginator(listed, 50).get_page(request.GET.get("page"))
    by_state = visible(request.user, Job).filter(study=study).order_by().values_list("state")
    counts = dict(by_state.annotate(count=Count("pk")))
    conditions = {each.id: each.label or each.id for each in study.protocol.conditions}
    working = set(alive().values_list("role", flat=True))
    context = {
        "page": page,
        "rows": [_row(job, conditions) for job in page],
        "state": state,
        "total": sum(counts.values()),
        "states": [(value, label, counts.get(value, 0)) for value, label in Job.State.choices],
        "unattended": [queue for queue in QUEUES if queue not in working],
        "busy": any(map(counts.get, OPEN_STATES)),
    }
    return render(request, f"jobs/{'list' if request.htmx else 'jobs'}.html", context)


def _state_shown(request: PageRequest) -> str:
    state = request.GET.get("state", "")
    return state if state in Job.State.values else ""


def _row(job: Any, conditions: dict[str, str]) -> dict[str, Any]:
    timed = job.started_at and job.state != Job.State.QUEUED
    seconds = ((job.finished_at or timezone.now()) - job.started_at).total_seconds() if timed else 0
    return {
        "job": job,
        "label": KINDS[job.kind].label if job.kind in KINDS else job.kind,
        "condition": job.session and conditions.get(job.session.condition, job.session.condition),
        "tone": _TONES.get(job.state, ""),
        "duration": _in_words(seconds) if timed else "",
        "open": job.state in OPEN_STATES,
        "unsuccessful": job.state in UNSUCCESSFUL_STATES,
    }


def _in_words(seconds: float) -> str:
    minutes, rest = divmod(max(1, round(seconds)), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def retry(request: PageRequest, job: Job) -> HttpResponse:
    return _act(request, job, retry_job, "The job is queued again.")


def cancel(request: PageRequest, job: Job) -> HttpResponse:
    return _act(request, job, cancel_job, "The job is cancelled.")


def _act(request: PageRequest, job: Job, action: Any, confirmation: str) -> HttpResponse:
    try:
        action(request.user, job)
    except Refusal as refusal:  # it moved on while the page was open
        messages.warning(request, refusal.message)
    else:
        messages.success(request, confirmation)
    state = _state_shown(request)
    return redirect(reverse("jobs", args=[job.study_id], query={"state": state} if state else None))


urlpatterns = [
    route("studies/<uuid:study>/jobs/", jobs, name="jobs", get=Permission.VIEW),
    route("jobs/<uuid:job>/retry/", retry, name="job-retry", post=Permission.RUN_VISITS),
    route("jobs/<uuid:job>/cancel/", cancel, name="job-cancel", post=Permission.RUN_VISITS),
]
