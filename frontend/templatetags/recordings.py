"""Panels for a session's and a site's page."""

from typing import Any

from django import template

from backend.models import Session, Site
from frontend.pages.recordings.listings import session_runs, site_setups
from frontend.pages.recordings.uploading import uploader

register = template.Library()


@register.inclusion_tag("recordings/panel.html", takes_context=True)
def recordings_panel(context: template.Context, session: Session) -> dict[str, Any]:
    return session_runs(context["user"], session) | uploader(session.participant.site, session)


@register.inclusion_tag("setups/panel.html", takes_context=True)
def setups_panel(context: template.Context, site: Site) -> dict[str, Any]:
    return site_setups(context["user"], site)
