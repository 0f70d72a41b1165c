"""Why a session has no result, or how near it is to one."""

from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from backend.access.routes import PageRequest
from backend.access.rules import Permission, may
from backend.analysis.scheduling import is_waiting, request_analysis
from backend.jobs.queueing import OPEN_STATES
from backend.models import Job, Recording, Session, User
from workers.issues import Refusal

# In the order in which they are worth mending.
_OBSTACLES = {
    Recording.State.NEEDS_SETUP: "A run needs a set-up before it can be analysed.",
    Recording.State.INCOMPLETE: "A run still lacks some of its files.",
    Recording.State.UNUSABLE: "No run can be analysed. Recordings, below, says why.",
}


@dataclass(frozen=True)
class Status:
    reason: str = ""
    job: Job | None = None  # under way
    stopped: bool = False  # nothing will happen unless someone asks again


def status_fragment(request: PageRequest, session: Session) -> HttpResponse:
    return render(request, "sessions/status.html", status_context(request.user, session))


def analyse_again(request: PageRequest, session: Session) -> HttpResponse:
    try:
        request_analysis(request.user, session)
    except Refusal as refusal:
        messages.error(request, refusal.message)
    return redirect("session", session.pk)


def status_context(user: User, session: Session) -> dict[str, Any]:
    return {
        "session": session,
        "status": None if session.result_id else _status(session),
        "may_act": may(user, Permission.RUN_VISITS, session),
    }


def _status(session: Session) -> Status:
    if session.participant.withdrawn_at:
        return Status("The participant has withdrawn, so nothing more is analysed.")

    if job := session.jobs.filter(kind="analyse_session", state__in=OPEN_STATES).first():
        return Status(job=job)
    if is_waiting(session):
        return Status("The analysis starts by itself once every run has arrived and been checked.")
    runs = list(session.recordings.values_list("state", "excluded"))
    states = {state for state, excluded in runs if not excluded}
    if Recording.State.READY in states:
        return _stopped(session)
    if states:
        return Status(next(why for state, why in _OBSTACLES.items() if state in states))
    if runs:
        return Status("Every run is excluded. Taking one back starts the analysis.")
    return Status("The analysis starts by itself once a run has been uploaded.")


def _stopped(session: Session) -> Status:
    """There are runs to analyse, and no job is at it."""
    reviews = session.participant.study.jobs.filter(kind="reanalyse_study", state__in=OPEN_STATES)
    if reviews.exists():
        return Status("The protocol has changed, and this session is in line to be analysed again.")
    job = session.jobs.filter(kind="analyse_session").first()
    if job and job.state == Job.State.FAILED:
        return Status(f"The analysis failed. {job.error}", stopped=True)
    return Status("The analysis was called off.", stopped=True)
