"""What every page's frame shows: the study, its tabs, and which controls to offer."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import resolve, reverse

from backend.access.rules import Permission, permissions_in
from backend.models import Study, User
from backend.models.ancestry import study_of

# Route name and label. A tab is shown to those whom its route's own rule admits.
_TABS = [
    ("dashboard", "Dashboard"),
    ("participants", "Participants"),
    ("sites", "Sites"),
    ("design", "Design"),
    ("members", "People"),
    ("exports", "Exports"),
    ("jobs", "Jobs"),
    ("audit", "Audit"),
]


def page_context(request: HttpRequest) -> dict[str, Any]:
    subject = getattr(request, "subject", None)
    if subject is None or not isinstance(request.user, User):
        return {"sends_mail": settings.SENDS_MAIL}
    study = study_of(subject)
    held = permissions_in(request.user, study)
    return {
        "study": study,
        "can": {permission.name.lower(): permission in held for permission in Permission},
        "tabs": lambda: _tabs(study, held),
    }


def _tabs(study: Study, held: frozenset[Permission]) -> list[dict[str, str]]:
    tabs = []
    for name, label in _TABS:
        url = reverse(name, args=[study.pk])
        if resolve(url).func.rules["get"] in held:  # type: ignore[attr-defined]
            tabs.append({"name": name, "label": label, "url": url})
    return tabs
