"""A site's public link, through which people enrol themselves by consenting."""

import secrets
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from backend.access.rules import LinkClosed, open_link
from backend.audit import audit
from backend.consent.records import record_consent
from backend.consent.versions import current_version, text_in
from backend.links.private import IssuedLink, choose_language, issue_link
from backend.models import Cohort, ConsentVersion, Link, SignUp, Site, User
from backend.participants.enrolment import enrol
from backend.studies.creation import lock_study
from backend.tokens import digest_of
from workers.issues import Refusal

USUAL_HOURLY_LIMIT = 20
HIGHEST_HOURLY_LIMIT = 1000


@transaction.atomic
def open_sign_up(
    actor: User, site: Site, *, cohort: Cohort | None = None, hourly_limit: int = USUAL_HOURLY_LIMIT
) -> SignUp:
    """Open the link, or change the terms of one that is open without changing its address."""
    if cohort is not None and cohort.study_id != site.study_id:
        raise Refusal("foreign-cohort", "That cohort is not in this study. Choose one that is.")
    if current_version(site) is None:
        raise Refusal("no-consent-text", "People sign up by consenting, so publish a text first.")
    terms = {"cohort": cohort, "hourly_limit": hourly_limit}
    sign_up, _ = SignUp.objects.update_or_create(
        site=site, defaults=terms, create_defaults={**terms, "token": secrets.token_urlsafe(12)}
    )
    audit(actor, "sign_up.opened", site, hourly_limit=hourly_limit)
    return sign_up


@transaction.atomic
def close_sign_up(actor: User, site: Site) -> None:
    if SignUp.objects.filter(site=site).delete()[0]:
        audit(actor, "sign_up.closed", site)


def sign_up_url(token: str) -> str:
    return f"{settings.PUBLIC_URL}/join/{token}/"


def find_sign_up(token: str) -> SignUp:
    found = SignUp.objects.filter(token=token.replace("\0", " "))  # PostgreSQL refuses a NUL
    if sign_up := found.select_related("site__study").first():
        return sign_up
    raise LinkClosed


@transaction.atomic
def join(
    sign_up: SignUp,
    nonce: str,
    version: ConsentVersion,
    language: str,
    *,
    shares_data: bool = False,
    name: str = "",
    email: str = "",
    phone: str = "",
) -> IssuedLink:
    """Enrol someone with their consent.

    `nonce` is a secret that their browser made up or was given. Their private link derives from
    it, so a form that is sent twice enrols one person and leads to the same link.
    """
    lock_study(sign_up.site.study)  # before the site is locked, as everywhere else
    sign_up = find_sign_up(sign_up.token)
    token = salted_hmac(sign_up.token, nonce, algorithm="sha256").hexdigest()[:40]
    if Link.objects.filter(digest=digest_of(token)).exists():
        return IssuedLink(open_link(token), token)
    _take_a_place(sign_up)
    participant = enrol(
        None, sign_up.site, cohort=sign_up.cohort, name=name, email=email, phone=phone
    )
    shown = text_in(version, language).language
    record_consent(None, participant, version, shown, shares_data=shares_data)
    issued = issue_link(None, participant, token=token)
    choose_language(issued.link, language)
    return issued


def _take_a_place(sign_up: SignUp) -> None:
    if timezone.now() - sign_up.hour_began_at >= timedelta(hours=1):
        sign_up.hour_began_at, sign_up.taken_this_hour = timezone.now(), 0
    if sign_up.taken_this_hour >= sign_up.hourly_limit:
        raise Refusal("too-many-sign-ups", "Many people have just signed up. Try again in an hour.")
    sign_up.taken_this_hour += 1
    sign_up.save(update_fields=["hour_began_at", "taken_this_hour"])
