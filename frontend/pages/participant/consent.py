"""Giving consent, keeping a copy of it, and choosing whether to share data."""

from typing import Any

from django.http import Http404, HttpResponse, QueryDict
from django.utils.translation import gettext

from backend.consent.records import change_sharing, record_consent, standing_consent
from backend.consent.versions import current_version, text_in
from backend.models import ConsentText, Site
from frontend.consent_copy import download_copy
from frontend.pages.participant.frame import Visit, link_route
from workers.issues import Refusal


def text_to_show(site: Site, language: str) -> ConsentText | None:
    version = current_version(site)
    return text_in(version, language) if version else None


def agreement(text: ConsentText | None, data: QueryDict) -> dict[str, Any]:
    """The state of the agreement form. It is `agreed` only to the very text that is now shown."""
    state = {"text": text, "shares_data": "shares_data" in data}
    if text is None or not data:
        return state
    if data.get("text") != text.sha256:
        return state | {"changed": True}
    if "agree" not in data:
        return state | {"error": gettext("To take part, tick the box to say that you agree.")}
    return state | {"agreed": True}


def consent(visit: Visit) -> HttpResponse:
    participant = visit.participant
    if participant.withdrawn_at or standing_consent(participant):
        return visit.go()
    text = text_to_show(participant.site, visit.language)
    state = agreement(text, visit.request.POST)
    if text and state.get("agreed"):
        try:
            record_consent(
                None, participant, text.version, text.language, shares_data=state["shares_data"]
            )
        except Refusal:  # a new version or a withdrawal came first, and home will show which
            return visit.go()
        return visit.go(after="consent")
    return visit.show("consent", again=participant.consents.exists(), **state)


def copy(visit: Visit) -> HttpResponse:
    if latest := visit.participant.consents.first():
        return download_copy(None, latest)
    raise Http404


def sharing(visit: Visit) -> HttpResponse:
    if standing_consent(visit.participant):
        change_sharing(None, visit.participant, "shares_data" in visit.request.POST)
    return visit.go(after="sharing")


urlpatterns = [
    link_route("consent/", consent, "consent", "get", "post"),
    link_route("consent/copy/", copy, "consent-copy", "get"),
    link_route("sharing/", sharing, "sharing", "post"),
]
