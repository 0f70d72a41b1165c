"""Dropping files in. The browser sends them itself, through the API."""

from typing import Any

from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import redirect, render

from backend.access.routes import PageRequest
from backend.models import Recording, Session, Site, Upload
from backend.recordings.placing import condition_labels, session_label
from backend.uploads.transfer import abandon_upload
from workers.reading.limits import size_text

_LATEST = 30


def uploader(site: Site, session: Session | None = None) -> dict[str, Any]:
    """For recordings/uploader.html. Without a session, staff choose one for each file."""
    return {
        "site": site,
        "limit": size_text(settings.MAX_UPLOAD_BYTES),
        "destinations": open_sessions(site) if session is None else [(session, "")],
    }


def open_sessions(*sites: Site) -> list[tuple[Session, str]]:
    """The sessions of those who have not withdrawn, with their labels. The sites share a study."""
    labels = condition_labels(sites[0])
    sessions = Session.objects.filter(participant__site__in=sites, participant__withdrawn_at=None)
    ordered = sessions.select_related("participant__site").order_by("participant__code", "position")
    return [(session, session_label(session, labels)) for session in ordered]


def upload_page(request: PageRequest, site: Site) -> HttpResponse:
    address = {"server": settings.PUBLIC_URL}
    return render(request, "recordings/upload.html", uploader(site) | _latest(site) | address)


def latest_fragment(request: PageRequest, site: Site) -> HttpResponse:
    return render(request, "recordings/latest.html", _latest(site))


def discard(request: PageRequest, upload: Upload) -> HttpResponse:
    abandon_upload(upload)
    return redirect("session", upload.session_id)


def _latest(site: Site) -> dict[str, Any]:
    labels = condition_labels(site)
    recordings = Recording.objects.filter(session__participant__site=site).order_by("-created_at")
    shown = recordings.select_related("session__participant")[:_LATEST]
    return {"latest": [(each, session_label(each.session, labels)) for each in shown]}
