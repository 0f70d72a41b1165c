"""Panels for a participant's and a site's page, and the filters that consent pages need."""

from typing import Any

import segno
from django import template
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt

from backend.access.rules import Permission, may
from backend.answers.schedule import Form, forms_of
from backend.answers.scores import labelled_scores
from backend.consent.records import standing_consent
from backend.consent.versions import current_version
from backend.languages import LANGUAGE_NAMES
from backend.links.private import IssuedLink
from backend.links.sign_up import sign_up_url
from backend.models import Participant, Response, SignUp, Site
from backend.models.base import Record

register = template.Library()

_MARKDOWN = MarkdownIt("commonmark", {"html": False, "breaks": True}).disable("image")


@register.filter
def consent_html(text: str) -> SafeString:
    """Markdown whose HTML stays text, and whose headings rank below the page's own."""
    tokens = _MARKDOWN.parse(text)
    for token in tokens:
        token.tag = "h2" if token.tag == "h1" else token.tag
    return mark_safe(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))


@register.filter
def language_title(code: str) -> str:
    return LANGUAGE_NAMES.get(code, code)


@register.filter
def score(value: float | str | None) -> str:
    return "none" if value is None else value if isinstance(value, str) else f"{round(value, 2):g}"


@register.filter
def moment(form: Form | Response) -> str:
    return (
        f"after {form.session.condition}"
        if form.session
        else form.when.replace("_", " the ", 1).replace("_", " ")
    )


@register.filter
def qr_code(url: str) -> str:
    return segno.make(url, error="m", micro=False).svg_data_uri(light="#fff", omitsize=True)


@register.inclusion_tag("links/issued_link.html")
def issued_link(issued: IssuedLink) -> dict[str, Any]:
    return {"issued": issued}


@register.inclusion_tag("consent/panel.html", takes_context=True)
def consent_panel(context: template.Context, participant: Participant) -> dict[str, Any]:
    identifying = may(context["user"], Permission.VIEW_IDENTIFYING, participant)
    records = participant.consents.select_related("version__site")
    return _panel(context, participant) | {
        "standing": standing_consent(participant),
        "records": list(records) if identifying else [],
        "has_text": current_version(participant.site) is not None,
    }


@register.inclusion_tag("links/panel.html", takes_context=True)
def link_panel(context: template.Context, participant: Participant) -> dict[str, Any]:
    links = [link for link in participant.links.all() if link.is_open]
    return _panel(context, participant) | {"links": links}


@register.inclusion_tag("responses/panel.html", takes_context=True)
def forms_panel(context: template.Context, participant: Participant) -> dict[str, Any]:
    submitted = participant.responses.exclude(submitted_at=None)
    responses = {r.pk: r for r in submitted.select_related("edition").prefetch_related("scores")}
    rows, shows_scores = [], participant.withdrawn_at is None
    for form in forms_of(participant):
        response = responses.pop(form.response_id, None) if form.response_id else None
        rows.append((form, labelled_scores(response)[:3] if response and shows_scores else []))
    return _panel(context, participant) | {
        "rows": rows,
        "unscheduled": responses.values(),
        "consented": standing_consent(participant) is not None,
    }


@register.inclusion_tag("links/sign_up_panel.html", takes_context=True)
def sign_up_panel(context: template.Context, site: Site) -> dict[str, Any]:
    sign_up = SignUp.objects.filter(site=site).select_related("cohort").first()
    return _panel(context, site) | {
        "sign_up": sign_up,
        "url": sign_up and sign_up_url(sign_up.token),
    }


def _panel(context: template.Context, subject: Record) -> dict[str, Any]:
    may_act = may(context["user"], Permission.RUN_VISITS, subject)
    return {subject._meta.model_name or "": subject, "may_act": may_act, "can": context.get("can")}
