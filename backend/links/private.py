"""A participant's private links. The address is shown once; only its hash is stored."""

from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from backend.audit import audit
from backend.consent.records import refuse_withdrawn
from backend.languages import languages_at
from backend.live import announce
from backend.models import Link, Participant, User
from backend.tokens import digest_of, new_token
from workers.issues import Refusal

USUAL_LIFETIME = timedelta(days=90)
LONGEST_LIFETIME = timedelta(days=3650)
LAB_DEVICE_LIFETIME = timedelta(hours=3)


@dataclass(frozen=True)
class IssuedLink:
    link: Link
    token: str

    @property
    def url(self) -> str:
        return f"{settings.PUBLIC_URL}/p/{self.token}/"


@transaction.atomic
def issue_link(
    actor: User | None,
    participant: Participant,
    *,
    lifetime: timedelta | None = USUAL_LIFETIME,
    on_lab_device: bool = False,
    replace: bool = False,
    token: str = "",
) -> IssuedLink:
    """A further link. Earlier ones stay open unless it is to `replace` them."""
    refuse_withdrawn(participant)
    if replace:
        revoke_links(actor, participant)
    token = token or new_token()[0]
    link = Link.objects.create(
        participant=participant,
        digest=digest_of(token),
        expires_at=None if lifetime is None else timezone.now() + lifetime,
        on_lab_device=on_lab_device,
    )
    audit(actor, "link.issued", link, on_lab_device=on_lab_device)
    announce(participant, "participants")
    return IssuedLink(link, token)


@transaction.atomic
def revoke_link(actor: User | None, link: Link) -> None:
    if Link.objects.filter(pk=link.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit(actor, "link.revoked", link)
        announce(link, "participants")


@transaction.atomic
def revoke_links(actor: User | None, participant: Participant) -> None:
    for link in participant.links.filter(revoked_at=None):
        revoke_link(actor, link)


def language_of(link: Link) -> str:
    return link.language or link.participant.language


@transaction.atomic
def choose_language(link: Link, language: str) -> None:
    offered = languages_at(link.participant.site)
    if language not in offered:
        raise Refusal("unknown-language", f"Choose one of these languages: {', '.join(offered)}.")
    link.language = language
    link.save(update_fields=["language"])
    if language in dict(settings.LANGUAGES):  # so that their next link opens in it too
        Participant.objects.filter(pk=link.participant_id).update(language=language)
