"""The live lists in a session's and a site's panel."""

from typing import Any

from django.db.models import Count, Max
from django.http import HttpResponse
from django.shortcuts import render

from backend.access.routes import PageRequest
from backend.access.rules import Permission, may
from backend.consent.records import standing_consent
from backend.models import Recording, Session, Site, Upload, User
from backend.recordings.duplicates import counted_twice
from backend.recordings.numbering import planned_runs


def runs_fragment(request: PageRequest, session: Session) -> HttpResponse:
    return render(request, "recordings/runs.html", session_runs(request.user, session))


def setups_fragment(request: PageRequest, site: Site) -> HttpResponse:
    return render(request, "setups/list.html", site_setups(request.user, site))


def session_runs(user: User, session: Session) -> dict[str, Any]:
    participant, may_act = session.participant, may(user, Permission.RUN_VISITS, session)
    return {
        "session": session,
        "recordings": list(session.recordings.all()),
        "planned": planned_runs(session),
        "uploads": list(session.uploads.exclude(state=Upload.State.FINISHED)) if may_act else [],
        "doubled": counted_twice(user, participant.study).filter(session=session),
        "consented": standing_consent(participant) is not None,
        "withdrawn": participant.withdrawn_at is not None,
        "may_act": may_act,
        "identifying": may(user, Permission.VIEW_IDENTIFYING, session),
    }


def site_setups(user: User, site: Site) -> dict[str, Any]:
    waiting = Recording.objects.filter(
        session__participant__site=site,
        session__participant__withdrawn_at=None,
        state=Recording.State.NEEDS_SETUP,
        excluded=False,
    )
    counted = site.setups.annotate(
        version=Max("versions__number"), runs=Count("versions__recordings")
    )
    return {
        "site": site,
        "setups": counted.order_by("retired", "created_at"),
        "waiting": list(waiting.order_by("created_at").values_list("pk", flat=True)),
        "doubled": counted_twice(user, site.study).filter(session__participant__site=site),
        "may_act": may(user, Permission.RUN_VISITS, site),
    }
