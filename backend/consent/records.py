"""Who has agreed to what. Nothing is accepted from a person whose consent does not stand."""

from datetime import UTC, date, datetime, time, timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from backend.audit import audit
from backend.consent.versions import current_version
from backend.live import announce
from backend.models import Consent, ConsentVersion, Participant, Site, User
from backend.studies.creation import lock_study
from workers.issues import Refusal


def standing_consents() -> QuerySet[Consent]:
    """At most one for each participant."""
    return Consent.objects.filter(lapsed_at=None, participant__withdrawn_at=None)


# Conditions on Participant, for `filter` and `annotate`.
HAS_CONSENT = Exists(standing_consents().filter(participant=OuterRef("pk")))
SHARES_DATA = Exists(standing_consents().filter(participant=OuterRef("pk"), shares_data=True))


def standing_consent(participant: Participant) -> Consent | None:
    return standing_consents().filter(participant=participant).first()


def require_consent(participant: Participant) -> None:
    if not standing_consents().filter(participant=participant).exists():
        refuse_withdrawn(participant)
        raise Refusal(
            "no-consent",
            f"{participant} has no consent that stands. They can give it through their link, or "
            "staff can record one on paper.",
        )


def refuse_withdrawn(participant: Participant) -> None:
    if not Participant.objects.filter(pk=participant.pk, withdrawn_at=None).exists():
        raise Refusal("withdrawn", f"{participant} has withdrawn, so nothing more is accepted.")


def acceptable_versions(site: Site) -> list[ConsentVersion]:
    """Those that a paper consent may be on: back to the last that asked everyone again."""
    current = current_version(site)
    if current is None:
        return []
    versions = site.study.consent_versions.filter(site=current.site).exclude(published_at=None)
    acceptable = []
    for version in versions.order_by("-number"):
        acceptable.append(version)
        if version.asks_again:
            break
    return acceptable


@transaction.atomic
def record_consent(
    actor: User | None,
    participant: Participant,
    version: ConsentVersion,
    language: str,
    *,
    shares_data: bool = False,
    signed_on: date | None = None,
) -> Consent:
    """Record agreement to the very text that was shown. `signed_on` marks it as on paper.

    A repeated request gives back the first record.
    """
    lock_study(participant.study)  # so that no version is published between check and record
    refuse_withdrawn(participant)
    if standing := standing_consent(participant):
        if signed_on and standing.given_at.date() != signed_on:
            raise Refusal("has-consent", f"{participant} already has a consent that stands.")
        return standing
    acceptable = acceptable_versions(participant.site)
    if version not in (acceptable if signed_on else acceptable[:1]):
        raise Refusal("outdated-version", "That is not the text now in use. Use the current one.")
    text = version.texts.filter(language=language).first()
    if text is None:
        known = ", ".join(version.texts.values_list("language", flat=True))
        raise Refusal("unknown-language", f"{version} is written in these languages only: {known}.")
    if signed_on and signed_on > timezone.now().date() + timedelta(days=1):  # for time zones
        raise Refusal("future-date", "The day of signing cannot be in the future.")
    consent = Consent.objects.create(
        participant=participant,
        version=version,
        language=language,
        text_sha256=text.sha256,
        method=Consent.Method.PAPER if signed_on else Consent.Method.ONLINE,
        given_at=datetime.combine(signed_on, time(12), UTC) if signed_on else timezone.now(),
        recorded_by=actor,
        shares_data=shares_data,
    )
    audit(actor, "consent.recorded", consent, version=version.number, method=consent.method)
    announce(participant, "participants", "results")
    return consent


@transaction.atomic
def change_sharing(actor: User | None, participant: Participant, shares_data: bool) -> None:
    require_consent(participant)
    consent = Consent.objects.filter(participant=participant, lapsed_at=None)
    if consent.exclude(shares_data=shares_data).update(shares_data=shares_data):
        audit(actor, "consent.sharing_changed", participant, shares_data=shares_data)
        announce(participant, "participants", "exports")
