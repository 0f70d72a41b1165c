"""The copy of a consent that a participant keeps: one HTML file that opens and prints anywhere."""

from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils import translation

from backend.audit import audit
from backend.consent.versions import text_in
from backend.languages import page_language
from backend.models import Consent, User


def download_copy(actor: User | None, consent: Consent) -> HttpResponse:
    audit(actor, "consent.downloaded", consent)
    context = {"consent": consent, "text": text_in(consent.version, consent.language)}
    with translation.override(page_language(consent.language)):
        page = render_to_string("participant/consent_copy.html", context)
    return HttpResponse(
        page, headers={"Content-Disposition": 'attachment; filename="consent.html"'}
    )
